"""What the launch file makes of a bag. test/ros/test_launch.py plays one, where rosbag2 is installed."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import two_lasers
import yaml
from bag_builders import drive
from helpers import cloud, laser, structured

from superellipse_tracker import InputError
from superellipse_tracker.io.typestore import make
from superellipse_tracker.ros.messages.common import transform
from superellipse_tracker.ros.plan import Plan, add_bag, candidates_of, plan_for
from superellipse_tracker.ros.play_command import Abilities, play_command
from superellipse_tracker.ros.survey import Recording, Topic, view_of
from superellipse_tracker.ros.view import View
from superellipse_tracker.scan import SECOND
from superellipse_tracker.sensors.kinds import CLOUD, LASER
from superellipse_tracker.sensors.rotations import from_euler

DEFAULTS = {"preset": "auto", "scan_topic": "scan", "points_topic": "points"}
DEFAULTS |= dict.fromkeys(("params_file", "frame", "namespace", "bag"), "")


def recording(entries, *others):
    """From (topic, time, message); `others` are topics whose messages are not read."""
    kinds, names = {topic: m.__msgtype__ for topic, _, m in entries}, [topic for topic, *_ in entries]
    topics = [Topic(name, kind, names.count(name)) for name, kind in kinds.items()]

    def read(wanted):
        return ((topic, time / SECOND, message) for topic, time, message in entries if topic in wanted)

    return Recording("/my bag", [*topics, *(Topic(*other) for other in others)], read)


def links(*pairs):
    return make(
        "tf2_msgs/TFMessage", transforms=[transform(make, 0, *p, from_euler(*[0] * 6)) for p in pairs]
    )


def sensors(**frames):
    """Topics with `cloud` or `points` in their name are clouds. All but `loose` are fixed to one robot."""
    mounted = {*frames.values()} - {"loose", "start", "body"}
    entries = [
        ("/tf_static", 0, links(*(("body", frame) for frame in mounted))),
        ("/tf", 0, links(("start", "body"))),
    ]
    for name, frame in frames.items():
        is_cloud = "cloud" in name or "points" in name
        message = (
            cloud(structured(np.ones((3, 3))), make, frame=frame)
            if is_cloud
            else laser([1], make, frame=frame)
        )
        entries.append(("/" + name.replace("__", "/"), 0, message))
    return recording(entries)


def planned(bag, space="/", **given):
    plan = Plan({}, [])
    return plan, add_bag(plan, bag, DEFAULTS | given, space)


@pytest.mark.parametrize(
    ("frames", "chosen"),
    [
        ({"ouster__points": "os"}, ["/ouster/points"]),
        ({"scan": "a", "other_scan": "b"}, ["/scan"]),
        ({"scan": "a", "points": "a"}, ["/points"]),
        ({"front": "a", "rear": "b", "front_filtered": "a"}, ["/rear", "/front"]),
        ({"left": "a", "right": "loose"}, ["/left"]),
        ({"cloud": "start", "livox__points": "a"}, ["/livox/points"]),
        ({"base_scan": "a", "depth__points": "camera_optical"}, ["/base_scan"]),
        ({"laser": "a", "static__laser": "a", "debug_cloud": "b", "r1__predicted_cloud": "b"}, ["/laser"]),
    ],
)
def test_a_bags_sensors_are_found(frames, chosen):
    plan, lidars = planned(sensors(**frames))
    assert [topic.name for topic in lidars] == chosen
    assert {plan.tracker["scan_topic"], plan.tracker["points_topic"]} == {"", ",".join(chosen)}


def test_names_count_from_arguments_a_file_and_the_namespace(tmp_path):
    bag, file = sensors(r1__scan="a", r2__scan="b", r2__rear="c"), tmp_path / "p.yaml"
    file.write_text("/**:\n  ros__parameters:\n    scan_topic: [/r2/rear, /r2/scan]\n")
    assert planned(bag, "/r2/", scan_topic="rear")[0].remappings == [("scan", "/r2/rear")]
    assert planned(bag, params_file=str(file))[0].tracker["scan_topic"] == "/r2/rear,/r2/scan"
    plan, _ = planned(bag, "/r1/")
    assert (plan.tracker["scan_topic"], plan.notes[0][-18:]) == ("/r1/scan", "/r2/rear, /r2/scan")


def test_a_bag_without_the_scans_says_what_it_has():
    with pytest.raises(InputError, match="no scans on /velodyne; its Lidar topics: /front"):
        planned(sensors(front="a"), points_topic="/velodyne")
    with pytest.raises(InputError, match="no LaserScan or PointCloud2 messages; /raw .* raw packets"):
        planned(recording([], ("/raw", "velodyne_msgs/msg/VelodyneScan", 9), ("/points", CLOUD, 0)))


@pytest.mark.parametrize("abilities", [Abilities(True, True), Abilities(False, False)])
def test_the_player_leaves_out_what_is_published_anew(tmp_path, abilities):
    others = [
        (name, "any/msg/Thing", 5) for name in ("/clock", "/tracks", "/static/scan", "/camera", "/r2/tracks")
    ]
    bag = recording(list(drive()), *others)
    command = play_command(bag, planned(bag)[1], "/", tmp_path / "qos.yaml", abilities)
    assert command[:4] == ["ros2", "bag", "play", "/my bag"]
    assert command[command.index("--topics") + 1 :] == ["/scan", "/tf", "/tf_static", "/camera", "/r2/tracks"]
    assert ("--progress-bar-update-rate" in command, "--qos-profile-overrides-path" in command) == abilities
    if abilities.takes_qos:
        profiles = yaml.safe_load((tmp_path / "qos.yaml").read_text())
        assert (profiles["/scan"]["reliability"], profiles["/tf_static"]["durability"]) == (
            "reliable",
            "transient_local",
        )


def test_the_player_gets_names_as_they_were_recorded(tmp_path):
    bag = recording([], ("/laser", LASER, 5, True), ("/clock", "rosgraph_msgs/msg/Clock", 5, True))
    command = play_command(
        bag, planned(bag, scan_topic="/laser")[1], "/", tmp_path / "q", Abilities(True, True)
    )
    assert (command[-2:], list(yaml.safe_load((tmp_path / "q").read_text()))) == (
        ["--topics", "laser"],
        ["laser"],
    )


def viewed(entries, **given):
    bag = recording(entries)
    return view_of(bag, planned(bag)[1], candidates_of(DEFAULTS | given, "/"))


def test_the_view_has_the_frames_and_the_preset_that_the_node_will_choose():
    *entries, mount = drive()
    entries = [(mount[0], entries[0][1], mount[2]), *entries]
    assert viewed(entries) == View("odom", "lidar", "road")
    assert viewed(entries, frame="base_link", preset="indoor") == View("base_link", "lidar", "indoor")
    assert viewed([entry for entry in entries if entry[0] == "/scan"]) == View("lidar", "lidar", "road")
    assert viewed(entries, frame="elsewhere") == View("elsewhere", "lidar", "road")
    assert viewed([("/r1" + topic, *rest) for topic, *rest in entries]).remappings == [
        ("/tf", "/r1/tf"),
        ("/tf_static", "/r1/tf_static"),
    ]
    scans = [(f"/{name}", round(time * SECOND), scan) for name, time, scan in two_lasers.scans(make)]
    assert viewed([("/tf_static", 0, two_lasers.mounts(make)), *scans]) == View("odom", "rear", "indoor")


def test_a_ros_1_frame_loses_its_slash():
    scans = [
        (t, time, replace(m, header=replace(m.header, frame_id="/laser")))
        for t, time, m in drive()
        if t == "/scan"
    ]
    assert viewed(scans)[:2] == ("laser", "laser")


def test_the_demo_knows_its_view_and_a_live_tracker_does_not():
    demo, live = (plan_for(DEFAULTS | {"preset": "indoor"}, demo, True, "", Path()) for demo in (True, False))
    assert (demo.view, demo.simulator) == (
        View("odom", "lidar", "indoor"),
        {"preset": "indoor", "viewer": "rviz"},
    )
    assert (live.view, live.player, live.lists_topics) == (None, [], False)
