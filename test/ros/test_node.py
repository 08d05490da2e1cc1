import itertools
import signal
import time
from dataclasses import replace

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticStatus
from helpers import cloud, laser, structured
from rcl_interfaces.srv import DescribeParameters, GetParameters, SetParameters
from rclpy.parameter import Parameter
from rviz_rules import OF_THE_SENSOR, check_markers
from std_srvs.srv import Trigger

from superellipse_tracker import Label
from superellipse_tracker.ros.factory import is_installed, make, message_class
from superellipse_tracker.ros.interface import INTERFACE
from superellipse_tracker.ros.messages import sweeps as messages
from superellipse_tracker.ros.messages.common import header, transform
from superellipse_tracker.ros.running import STATIC_TF_QOS, TF_QOS
from superellipse_tracker.scan import SECOND
from superellipse_tracker.sensors.cloud import _column
from superellipse_tracker.sensors.transforms import stamp_of
from superellipse_tracker.tools.simulation.lidar import EPOCH, sweeps
from superellipse_tracker.tools.simulation.scenes import ROBOT_LASER, ROOF_LIDAR, car, room
from superellipse_tracker.tools.simulation.world import Scene, driving, standing

SCENE = Scene([car(driving(10 + 5j, 0, [(2, 5)])), car(standing(15 - 5j))], 1.5, driving(0j, 0, [(2, 3)]))
NODE = "/superellipse_tracker"


def play(peer, scene=SCENE, start=EPOCH):
    """Each scan goes out before its transform."""
    peer.send("/tf_static", messages.mount(make, scene.lidar, 0))
    for sweep in sweeps(scene):
        stamp, count = start + round(sweep.time * SECOND), len(peer.tracks)
        peer.send(messages.lidar_topic(scene.lidar)[0], messages.lidar_message(make, sweep, stamp))
        peer.send("/tf", messages.odometry(make, scene, sweep.time, stamp))
        peer.until(lambda count=count: len(peer.tracks) > count)
    return peer.tracks[-1]


def test_tracks_markers_and_a_clean_ctrl_c(peer):
    markers = peer.listen("visualization_msgs/MarkerArray", "markers")
    last = play(peer.start(use_sim_time="true"))  # with no /clock at all
    assert (last.header.frame_id, stamp_of(last)) == ("odom", EPOCH + 14 * SECOND // 10)
    mover, parked = last.tracks
    assert (mover.moving, mover.heading_known, parked.moving) == (True, True, False)
    assert (mover.pose.pose.position.x, mover.twist.twist.linear.x) == pytest.approx((17, 5), abs=0.15)
    assert np.ptp([point.x for point in mover.contour]) == pytest.approx(mover.length, abs=0.05)
    peer.until(lambda: len(markers) == len(peer.tracks))
    assert {key for name, key in check_markers(markers) if name not in OF_THE_SENSOR} == {1, 2}

    assert peer.call(Trigger, "reset").success
    peer.until(lambda: len(markers) > len(peer.tracks))
    assert not check_markers(markers)
    assert [track.id for track in play(peer, start=EPOCH + 2 * SECOND).tracks] == [3, 4]
    peer.process.send_signal(signal.SIGINT)
    assert peer.process.wait(20) == 0
    assert "Traceback" not in peer.log


def test_the_node_has_the_documented_interface(peer):
    node, name = peer.start().node, ("superellipse_tracker", "/")
    found = {
        "in": node.get_subscriber_names_and_types_by_node(*name),
        "out": node.get_publisher_names_and_types_by_node(*name),
        "service": node.get_service_names_and_types_by_node(*name),
    }
    ours = {
        (topic, role, kind) for role in found for topic, (kind,) in found[role] if "_interfaces/" not in kind
    }
    assert ours == {
        ("/" + topic.lstrip("/"), role, port.kind)
        for topic, port in INTERFACE.items()
        for role in port.role.split(", ")
        if role == "service" or is_installed(port.kind)
    }


def test_a_looping_bag_clears_tracks_and_keeps_static_tf(peer):
    play(peer.start(frame="odom"))
    assert [track.id for track in play(peer).tracks] == [3, 4]
    assert "time jumped back" in peer.log
    assert peer.status()["jump back"] == "1"


def test_a_cloud_its_debug_cloud_and_a_second_input(peer):
    debug = peer.listen("sensor_msgs/PointCloud2", "debug_cloud")
    last = play(peer.start(), replace(SCENE, lidar=replace(ROOF_LIDAR, beam_step=0.6)))
    assert [track.height for track in last.tracks] == pytest.approx([1.5, 1.5], abs=0.25)
    peer.send("scan", laser([5.0] * 9, make))
    peer.until(lambda: "using /points, ignoring /scan" in peer.log and len(debug) > 5)
    (field,) = (field for field in debug[-1].fields if field.name == "label")
    assert {Label.GROUND, 1, 2} <= set(_column(debug[-1], field))


def test_dense_clouds_from_a_reliable_publisher_all_arrive_once(peer):
    peer.start(frame="lidar")
    publisher = peer.node.create_publisher(message_class("sensor_msgs/PointCloud2"), "points", 5)
    peer.node.destroy_publisher(peer.publishers.pop("points"))
    peer.publishers["points"] = publisher
    peer.until(lambda: publisher.get_subscription_count() == 2)
    points = structured(np.random.default_rng(0).uniform(-90, 90, (200_000, 3)) * [1, 1, 0.001])
    stamps = [EPOCH + index * SECOND // 10 for index in range(8)]
    assert [stamp_of(peer.track("points", cloud(points, make, stamp))) for stamp in stamps] == stamps
    assert peer.status()["dropped: out of order"] == "0"


def test_bad_input_costs_only_itself(peer):
    peer.start(frame="odom")
    peer.send(
        "/tf",
        make("tf2_msgs/TFMessage", transforms=[transform(make, EPOCH, "odom", "base_link", np.zeros(7))]),
    )
    peer.send("/tf_static", messages.mount(make, SCENE.lidar, 0))
    peer.send("points", cloud(structured(np.ones((5, 3))), make, width=50))
    peer.until(lambda: "has 60 bytes" in peer.log and "quaternion" in peer.log)
    peer.send("points", cloud(structured(np.ones((5, 3))), make, stamp=EPOCH - SECOND, frame="/velodyne"))
    peer.until(lambda: "from 'velodyne' to 'odom'; known frames: base_link, lidar" in peer.log)
    assert len(play(peer, replace(SCENE, lidar=replace(ROOF_LIDAR, beam_step=0.6))).tracks) == 2
    peer.send("points", cloud(structured(np.ones((5, 3))), make, stamp=stamp_of(peer.tracks[-1])))
    empty = cloud(structured(np.ones((0, 3))), make, stamp=stamp_of(peer.tracks[-1]) + SECOND // 10)
    assert len(peer.track("points", empty).tracks) == 2
    status = peer.status()
    assert [
        status[f"dropped: {cause}"] for cause in ("malformed", "no transform", "out of order", "error")
    ] == list("1110")
    assert status["tracks"] == "2"
    assert {"rate (Hz)", "latency (ms)"} <= status.keys()


def test_it_says_what_it_waits_for_and_what_would_suit(peer):
    peer.node.create_publisher(message_class("sensor_msgs/PointCloud2"), "/ouster/points", 1)
    peer.start(**{"filter.sede": 1})
    peer.until(
        lambda: "no data on /scan or /points" in peer.log and "/ouster/points (PointCloud2)" in peer.log
    )
    assert "the nearest is 'filter.seed'" in peer.log
    assert "preset: 'road', as given" in peer.log
    assert peer.level() == DiagnosticStatus.ERROR
    assert peer.track("scan", laser([5.0] * 9, make, range_max=8.0)).header.frame_id == "laser"
    assert "try the 'indoor' preset" in peer.log


def test_auto_is_the_default_loses_no_scan_and_shows_what_it_chose(peer):
    scene = replace(room(), duration=1, lidar=replace(ROBOT_LASER, max_range=30.0))
    peer.start(preset=None, **{"filter.seed": 1})
    change = Parameter("sensor.max_range", value=70.0).to_parameter_msg()  # as `road` has it
    assert peer.call(SetParameters, f"{NODE}/set_parameters", parameters=[change]).results[0].successful
    peer.send("/tf_static", messages.mount(make, scene.lidar, 0))
    cast = list(sweeps(scene))
    for sweep in cast:
        peer.send("/tf", messages.odometry(make, scene, sweep.time, sweep.stamp_ns))
        peer.send("scan", messages.lidar_message(make, sweep, sweep.stamp_ns))
        time.sleep(scene.lidar.period)
    peer.until(lambda: len(peer.tracks) == len(cast))
    assert [stamp_of(array) for array in peer.tracks] == [sweep.stamp_ns for sweep in cast]
    assert "preset: 'indoor', since the view ends within" in peer.log
    names = ["preset", "filter.sizes", "tracking.max_speed", "sensor.max_range"]
    values = peer.call(GetParameters, f"{NODE}/get_parameters", names=names).values
    assert [value.string_value or value.double_value for value in values] == ["auto", "indoor", 4, 70]
    assert peer.status()["preset"] == "indoor"


def test_under_overload_it_ends_on_the_newest_scan(peer):
    peer.start(frame="lidar", **{"filter.kind": "paper", "paper.particles": 20000})
    sweep = next(sweeps(SCENE))
    stamps = []

    def flooded():  # far more scans than any machine could track
        for _ in range(5):
            stamps.append(EPOCH + len(stamps) * SECOND // 1000)
            peer.send("scan", messages.lidar_message(make, sweep, stamps[-1]))
        return "scan dropped (overload)" in peer.log

    peer.until(flooded)
    peer.until(lambda: peer.tracks and stamp_of(peer.tracks[-1]) == stamps[-1])
    assert len(peer.tracks) < len(stamps)
    assert int(peer.status()["dropped: overload"]) > 0


def test_parameters_from_a_file_and_at_run_time(peer, tmp_path):
    text = "superellipse_tracker:\r\n  ros__parameters:\r\n    frame: odom\r\n    sensor.max_range: 40\r\n"
    (tmp_path / "p.yaml").write_text(text, "utf-8-sig")
    peer.start(params_file=tmp_path / "p.yaml", **{"sensor.min_range": 1})
    values = peer.call(
        GetParameters, f"{NODE}/get_parameters", names=["sensor.max_range", "sensor.min_range"]
    ).values
    assert [value.double_value for value in values] == [40, 1]
    (described,) = peer.call(
        DescribeParameters, f"{NODE}/describe_parameters", names=["sensor.max_range"]
    ).descriptors
    assert (bool(described.description), described.floating_point_range[0].to_value) == (True, 300)

    changes = {
        "tracking.publish_still": False,
        "tracking.coast_time": 1,
        "sensor.drift": 99,
        "filter.kind": "x",
        "preset": "indoor",
    }
    request = [Parameter(name, value=value).to_parameter_msg() for name, value in changes.items()]
    results = peer.call(SetParameters, f"{NODE}/set_parameters", parameters=request).results
    assert [result.successful for result in results] == [True, True, False, False, False]
    assert "0.02 to 2 m" in results[2].reason
    assert "guided or paper" in results[3].reason
    assert [track.moving for track in play(peer).tracks] == [True]


def test_a_bad_parameter_at_the_start_gets_one_plain_message(peer):
    assert peer.launch_node(**{"sensor.max_range": 0}).wait(60) == 2
    assert peer.log == "error: sensor.max_range must be 1 to 300 m, not 0\n"


def test_scans_that_all_are_dropped_are_an_error(peer):
    peer.start(frame="odom")

    def blind():
        peer.send("scan", laser([5.0] * 9, make, stamp=EPOCH + len(peer.diagnostics) * SECOND))
        status = peer.diagnostics[-1].status[0]
        return status.level == DiagnosticStatus.ERROR and status.message.startswith("no scan is tracked")

    peer.until(blind)
    play(peer, start=EPOCH + 100 * SECOND)
    assert peer.level() != DiagnosticStatus.ERROR


@pytest.mark.parametrize("space", ["/r1", ""])
def test_a_node_in_a_namespace_finds_its_robots_tf_or_the_global_one(peer, space):
    inputs = {
        "/r1/scan": ("sensor_msgs/LaserScan", 5),
        f"{space}/tf": ("tf2_msgs/TFMessage", TF_QOS),
        f"{space}/tf_static": ("tf2_msgs/TFMessage", STATIC_TF_QOS),
    }
    peer.start("-r", "__ns:=/r1", inputs=inputs, tracks="/r1/tracks")
    peer.publishers = dict(zip(["scan", "/tf", "/tf_static"], peer.publishers.values()))
    last = play(peer)
    assert (last.header.frame_id, [track.moving for track in last.tracks]) == ("odom", [True, False])


def test_zero_stamps_give_way_to_the_time_of_arrival(peer):
    peer.start(frame="laser")
    stamps = [stamp_of(peer.track("scan", laser([5.0] * 9, make, stamp=0))) for _ in range(3)]
    assert EPOCH < stamps[0] < stamps[1] < stamps[2]
    assert peer.log.count("stamped zero") == 1


def test_livox_messages_are_tracked_where_their_package_is_installed(peer):
    livox = pytest.importorskip("livox_ros_driver2.msg", reason="Livox's messages have no wheel")
    debug = peer.listen("sensor_msgs/PointCloud2", "debug_cloud")
    peer.start(frame="livox", inputs={"points": ("livox_ros_driver2/CustomMsg", 5)})
    points = [livox.CustomPoint(offset_time=10**6 * i, x=5.0, y=0.1 * i) for i in range(9)]
    peer.track("points", livox.CustomMsg(header=header(make, EPOCH, "livox"), points=points))
    peer.until(lambda: debug)
    assert _column(debug[0], debug[0].fields[1]) == pytest.approx(0.1 * np.arange(9))


def test_clouds_that_dds_loses_are_counted_with_the_remedy(peer, monkeypatch):
    monkeypatch.setenv("FASTDDS_BUILTIN_TRANSPORTS", "DEFAULT")  # so that shared memory overflows
    peer.start(frame="lidar")
    sizes, stamps = itertools.cycle([9, 9, 900_000]), itertools.count(EPOCH, SECOND // 10)

    def told():
        peer.send("points", cloud(structured(np.zeros((next(sizes), 3))), make, next(stamps)))
        return "do not all arrive" in peer.log

    peer.until(told)
    assert "publish them as reliable" in peer.log
    assert int(peer.status()["dropped: lost in transport"]) > 0


def test_it_says_what_it_has_found_and_doubts_a_cloud_in_millimetres(peer):
    peer.start(frame="lidar")
    points = structured(np.random.default_rng(0).uniform(-9000, 9000, (500, 3)))
    for stamp in range(EPOCH, EPOCH + 3 * SECOND, SECOND // 5):
        peer.track("points", cloud(points, make, stamp))
    stamps = itertools.count(EPOCH + 3 * SECOND, SECOND // 5)

    def doubted():
        peer.track("points", cloud(points, make, next(stamps)))
        return "millimetres" in peer.diagnostics[-1].status[0].message

    peer.until(doubted)
    status = peer.diagnostics[-1].status[0]
    assert status.level == DiagnosticStatus.WARN
    assert {item.key: item.value for item in status.values}["returns"] == "500 a scan, 0% in range"
    assert (peer.log.count("millimetres"), peer.log.count("at 5.0 Hz")) == (1, 1)
