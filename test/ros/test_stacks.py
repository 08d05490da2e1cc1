"""Two lasers over DDS, and the outputs for a robot's stack."""

import os
import signal
from pathlib import Path

import numpy as np
import pytest
import two_lasers
from diagnostic_msgs.msg import DiagnosticStatus
from rclpy.qos import qos_profile_sensor_data

from superellipse_tracker.ros.factory import is_installed, make, message_class
from superellipse_tracker.ros.interface import INTERFACE
from superellipse_tracker.ros.messages.common import header, point, pose
from superellipse_tracker.ros.running import STATIC_TF_QOS
from superellipse_tracker.sensors.placing import decode
from superellipse_tracker.sensors.transforms import stamp_of

INPUTS = dict.fromkeys(two_lasers.MOUNTS, ("sensor_msgs/LaserScan", qos_profile_sensor_data))
INPUTS["/tf_static"] = "tf2_msgs/TFMessage", STATIC_TF_QOS


def play(peer, scans, **parameters):
    static = {name: peer.listen("sensor_msgs/LaserScan", f"static/{name}") for name in two_lasers.MOUNTS}
    peer.start(inputs=INPUTS, preset="indoor", scan_topic="front,rear", **parameters)
    peer.send("/tf_static", two_lasers.mounts(make))
    for name, _, message in scans:
        count = len(static[name])
        peer.send(name, message)
        peer.until(lambda name=name, count=count: len(static[name]) > count)
    return static


def test_two_lasers_of_which_the_first_dies(peer):
    objects = peer.listen("superellipse_tracker/ObjectArray", "objects")
    clouds = peer.listen("sensor_msgs/PointCloud2", "predicted_cloud")
    static = play(peer, [scan for scan in two_lasers.scans(make) if scan[0] == "rear" or scan[1] < 2.6])
    peer.until(
        lambda: (
            objects
            and clouds
            and stamp_of(objects[-1]) == stamp_of(clouds[-1]) == stamp_of(static["rear"][-1])
        )
    )
    assert len({t.id for array in peer.tracks for t in array.tracks if t.moving}) == 1
    (walker,) = (found for found in objects[-1].objects if found.track.moving)
    assert (walker.class_name, sum(item.value for item in walker.class_probabilities)) == (
        "person",
        pytest.approx(1),
    )
    assert walker.paths[0].poses[-1].pose.pose.position.x == pytest.approx(-2.35 - 2.4, abs=0.4)
    assert np.ptp(decode(clouds[-1]).points[:, 0]) == pytest.approx(2.4 + 0.5, abs=0.4)
    assert 10 < np.isnan(static["rear"][-1].ranges).sum() < 40

    def levels():
        peer.send("rear", static["rear"][0])
        return {status.name.rpartition("/")[2]: status.level for status in peer.diagnostics[-1].status[1:]}

    peer.until(lambda: levels()["front"] == DiagnosticStatus.ERROR)
    assert set(levels()) == {"front", "rear"}
    assert "no data on /front" in peer.diagnostics[-1].status[1].message


def test_a_latched_polygon(peer):
    corners = [point(make, x, y, 0.0, "Point32") for x, y in ((1.5, 0.0), (2.2, 0.0), (2.2, 2.0), (1.5, 2.0))]
    area = make(
        "geometry_msgs/PolygonStamped",
        header=header(make, 0, "odom"),
        polygon=make("geometry_msgs/Polygon", points=corners),
    )
    publisher = peer.node.create_publisher(
        message_class("geometry_msgs/PolygonStamped"), "area", STATIC_TF_QOS
    )
    publisher.publish(area)
    play(peer, list(two_lasers.scans(make))[:30], **{"region.polygon_topic": "area"})
    places = [t.pose.pose.position.x for array in peer.tracks for t in array.tracks]
    assert (min(places), max(places)) == pytest.approx((1.55, 2.15), abs=0.1)


def test_a_latched_map(peer):
    info = make("nav_msgs/MapMetaData", resolution=1.0, width=20, height=20, origin=pose(make, -10.0, -10.0))
    grid = make(
        "nav_msgs/OccupancyGrid", header=header(make, 0, "odom"), info=info, data=np.full(400, 100, np.int8)
    )
    peer.node.create_publisher(type(grid), "map", STATIC_TF_QOS).publish(grid)
    play(peer, list(two_lasers.scans(make))[:16], **{"region.map_topic": "map"})
    assert {len(array.tracks) for array in peer.tracks} == {0}


def last_of(peer, topic):
    if not is_installed(INTERFACE[topic].kind):
        pytest.skip(f"{INTERFACE[topic].kind} has no wheel")
    received = peer.listen(INTERFACE[topic].kind, topic)
    play(peer, list(two_lasers.scans(make))[:26])
    peer.until(lambda: len(received) == len(peer.tracks) == 15)
    return received[-1], peer.tracks[-1].tracks[0]


def test_detections(peer):
    array, track = last_of(peer, "detections")
    (found,) = array.detections
    assert (found.id, found.results[0].hypothesis.class_id) == (str(track.id), "person")
    assert (found.bbox.center.position.x, found.bbox.size.x) == (track.pose.pose.position.x, track.length)


def test_autoware_gets_its_twist_and_footprint_in_the_objects_frame(peer):
    (found,) = last_of(peer, "autoware/objects")[0].objects
    label, kinematics = found.classification[0], found.kinematics
    assert (label.label, found.shape.type) == (label.PEDESTRIAN, found.shape.CYLINDER)
    assert kinematics.orientation_availability == kinematics.AVAILABLE
    assert kinematics.twist_with_covariance.twist.linear.x == pytest.approx(
        1.2, abs=0.2
    )  # it walks towards -x
    assert max(abs(corner.x) for corner in found.shape.footprint.points) == pytest.approx(0.25, abs=0.06)


def test_the_guard_refuses_a_bad_timeout_in_one_line(peer):
    assert peer.run(peer.programs / "cost_guard", "--ros-args", "-p", "timeout:=0").wait(60) == 2
    assert peer.log == "error: timeout must be a number of seconds above 0\n"


def test_the_guard_gives_nav2_empty_costs_before_the_tracker_starts_and_after_it_is_killed(peer):
    grids = peer.listen("nav_msgs/OccupancyGrid", "local_costmap/predicted_cost")
    guard = peer.run(peer.programs / "cost_guard", "--ros-args", "-p", "timeout:=2")
    peer.until(lambda: grids)
    assert (grids[0].header.frame_id, any(grids[0].data)) == ("odom", False)

    play(peer, list(two_lasers.scans(make))[:30])
    peer.until(lambda: any(max(grid.data) for grid in grids))
    (tracker,) = Path(f"/proc/{peer.process.pid}/task/{peer.process.pid}/children").read_text().split()
    os.kill(int(tracker), signal.SIGKILL)
    busy = next(grid for grid in reversed(grids) if any(grid.data))
    assert 40 < max(busy.data) <= 80
    peer.until(lambda: not any(grids[-1].data))
    assert grids[-1].info == busy.info
    guard.send_signal(signal.SIGINT)
    assert guard.wait(20) == 0
