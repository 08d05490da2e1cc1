"""These need the real `ros2 launch`."""

import importlib.util
import shutil
import signal

import pytest

from superellipse_tracker.sensors.transforms import stamp_of
from superellipse_tracker.tools.simulation.lidar import EPOCH

pytest.importorskip("launch.launch_context", reason="launch has no wheel")
pytestmark = pytest.mark.skipif(not shutil.which("ros2"), reason="ros2cli has no wheel")
COMMAND = ["ros2", "launch", "superellipse_tracker", "tracker.launch.py"]


@pytest.mark.parametrize(
    ("arguments", "topic", "frame"),
    [
        ([], "/tracks", "odom"),
        (["scan_topic:=/front,/rear"], "/tracks", "odom"),
        (
            ["preset:=indoor", "namespace:=r1", "scan_topic:=/front", "frame:=base_link"],
            "/r1/tracks",
            "base_link",
        ),
    ],
)
def test_the_demo_runs_and_stops_cleanly(peer, arguments, topic, frame):
    arrays = peer.listen("superellipse_tracker/TrackArray", topic)
    process = peer.run(*COMMAND, "demo:=true", *arguments)
    peer.until(
        lambda: arrays and arrays[-1].header.frame_id == frame and any(t.moving for t in arrays[-1].tracks)
    )
    process.send_signal(signal.SIGINT)
    process.wait(30)
    assert peer.log.count("finished cleanly") == 2


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ("use_sim_time:=false", "preset: 'indoor', since"),
        ("params_file:={}/p.yaml", "preset: 'indoor', since"),
        ("preset:=road", "preset: 'road', as given"),
    ],
)
def test_the_scans_choose_the_preset_unless_one_is_named(peer, tmp_path, given, said):
    (tmp_path / "p.yaml").write_text("/**:\n  ros__parameters:\n    filter.seed: 1\n")
    peer.run(*COMMAND, "frame:=odom", given.format(tmp_path))
    peer.run(peer.programs / "simulator_node", "--ros-args", "-p", "scene:=room")
    peer.until(lambda: "tracking in frame" in peer.log)
    assert (said in peer.log, peer.log.count("preset: '")) == (True, 1)


def test_a_bad_parameter_file_ends_the_launch(peer, tmp_path):
    (tmp_path / "p.yaml").write_text("/**:\n  ros__parameters:\n    farme: map\n")
    peer.run(*COMMAND, "demo:=true", f"params_file:={tmp_path}/p.yaml").wait(60)
    assert "the nearest is 'frame'" in peer.log


needs_rosbag2 = pytest.mark.skipif(not importlib.util.find_spec("rosbag2_py"), reason="rosbag2 has no wheel")


@pytest.fixture
def played(tmp_path, cli):
    """The tracker's own output, with its tracks, under a topic that nobody would guess."""
    builders = pytest.importorskip("bag_builders", reason="rosbags comes from pip")
    entries = [("/roof/laser" if topic == "/scan" else topic, *rest) for topic, *rest in builders.drive()]
    source = builders.mcap(
        tmp_path / "in.mcap", [entries[-1][:1] + (entries[0][1], entries[-1][2]), *entries[:-1]]
    )
    assert cli("track", source, "--output", tmp_path / "my bag.mcap").code == 0
    return tmp_path / "my bag.mcap"


@needs_rosbag2
@pytest.mark.parametrize("slow", [False, True])
def test_a_bag_needs_no_argument_gives_each_result_once_and_ends_the_launch(peer, played, tmp_path, slow):
    (tmp_path / "p.yaml").write_text(
        "/**:\n  ros__parameters: {filter.kind: paper, paper.particles: 20000}\n"
    )
    arrays = peer.listen("superellipse_tracker/TrackArray", "/tracks")
    markers = peer.listen("visualization_msgs/MarkerArray", "/markers")
    process = peer.run(*COMMAND, f"bag:={played}", *[f"params_file:={tmp_path}/p.yaml"] * slow)
    peer.until(lambda: process.poll() is not None and len(arrays) >= 20 and len(markers) == 21)
    assert [stamp_of(array) for array in arrays] == [EPOCH + index * 10**8 for index in range(20)]
    assert (process.returncode, "WARN" in peer.log, "ERROR" in peer.log, "\x1b" in peer.log) == (
        0,
        *[False] * 3,
    )
    assert "Pausing" in peer.log or not slow


@needs_rosbag2
@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["bag:=nowhere"], "there is no bag at"),
        (["bag:={}", "scan_topic:=/front"], "its Lidar topics: /roof/laser"),
    ],
)
def test_a_bag_that_cannot_be_tracked_starts_nothing(peer, played, arguments, said):
    assert peer.run(*COMMAND, *(argument.format(played) for argument in arguments)).wait(60) == 1
    assert (said in peer.log, "process started" in peer.log) == (True, False)
