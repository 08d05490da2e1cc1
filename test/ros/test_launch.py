"""These need the real `ros2 launch`."""

import importlib.util
import os
import shutil
import signal
from pathlib import Path

import pytest
from ament_index_python.packages import get_package_share_directory

from superellipse_tracker.ros.transport import granted_buffer, transport_variables

launch = pytest.importorskip("launch.launch_context", reason="launch has no wheel")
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


def test_rviz_follows_the_frame_and_a_bag_brings_its_clock():
    path = Path(get_package_share_directory("superellipse_tracker"), "launch", "tracker.launch.py")
    spec = importlib.util.spec_from_file_location("tracker_launch", path)
    module, context = importlib.util.module_from_spec(spec), launch.LaunchContext()
    spec.loader.exec_module(module)
    context.launch_configurations.update({name: default for name, (default, _) in module.ARGUMENTS.items()})
    context.launch_configurations.update(rviz="True", frame="map", bag="/my bags/one")
    _, rviz, player = module.processes(context)

    def words(parts):
        return ["".join(piece.perform(context) for piece in part) for part in parts]

    option, layout, *fixed_frame = words(rviz.cmd[1:5])
    assert (option, Path(layout).is_file(), fixed_frame) == ("-d", True, ["-f", "map"])
    passed = {words([name])[0]: words([value])[0] for name, value in rviz.additional_env or []}
    assert passed == transport_variables(os.environ, granted_buffer())
    assert words(player.cmd) == ["ros2", "bag", "play", "/my bags/one", "--delay", "2", "--clock"]
