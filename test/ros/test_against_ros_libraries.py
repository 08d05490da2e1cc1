"""Our decoder, rotations and transforms, held against ROS's own where those are installed."""

import numpy as np
import pytest
from helpers import cloud, structured
from rclpy.time import Time

from superellipse_tracker.ros.factory import make
from superellipse_tracker.ros.messages import common
from superellipse_tracker.scan import SECOND
from superellipse_tracker.sensors import rotations
from superellipse_tracker.sensors.cloud import decode_cloud
from superellipse_tracker.sensors.transforms import TransformTree


def test_the_transform_tree_agrees_with_tf2_ros():
    theirs = pytest.importorskip("tf2_ros", reason="tf2_ros has no wheel").Buffer()
    ours, rng, start = TransformTree(), np.random.default_rng(0), 1_700_000_000 * SECOND
    links = [("map", "base", False), ("base", "arm", False), ("arm", "lidar", True), ("map", "door", False)]
    for parent, child, static in links:
        for second in range(1 if static else 4):
            pose = rotations.from_euler(*rng.uniform(-3, 3, 6))
            message = common.transform(make, start + second * SECOND, parent, child, pose)
            ours.add_message(message, static)
            (theirs.set_transform_static if static else theirs.set_transform)(message, "test")
    for stamp in (start + rng.integers(0, 3 * SECOND, 20)).tolist():
        found = theirs.lookup_transform("door", "lidar", Time(nanoseconds=stamp)).transform
        t, q = found.translation, found.rotation
        expected = rotations.matrix(np.array([t.x, t.y, t.z, q.x, q.y, q.z, q.w]))
        np.testing.assert_allclose(ours.lookup("door", "lidar", stamp), expected, atol=1e-9)


def test_the_cloud_decoder_agrees_with_sensor_msgs_py():
    theirs = pytest.importorskip("sensor_msgs_py.point_cloud2", reason="sensor_msgs_py has no wheel")
    layout = (("ring", "<u2"), ("z", "<f4"), ("x", "<f8"), ("y", "<f4"))
    message = cloud(structured(np.random.default_rng(0).normal(size=(20, 3)), layout), make)
    expected = theirs.read_points(message, ["x", "y", "z"])
    np.testing.assert_array_equal(decode_cloud(message).points.T, [expected[name] for name in "xyz"])


def test_rotations_agree_with_tf_transformations():
    theirs = pytest.importorskip("tf_transformations", reason="tf_transformations has no wheel")
    for yaw, pitch, roll in np.random.default_rng(0).uniform(-3, 3, (20, 3)):
        pose = rotations.from_euler(0, 0, 0, yaw, pitch, roll)
        np.testing.assert_allclose(rotations.matrix(pose), theirs.euler_matrix(roll, pitch, yaw), atol=1e-12)
        np.testing.assert_allclose(rotations.matrix(pose), theirs.quaternion_matrix(pose[3:]), atol=1e-12)


def test_sensor_msgs_py_reads_our_clouds_of_mixed_types():
    theirs = pytest.importorskip("sensor_msgs_py.point_cloud2", reason="sensor_msgs_py has no wheel")
    columns = {"x": np.float32([1.5, 2]), "tag": np.uint8([3, 4]), "label": np.int32([-5, 6])}
    found = theirs.read_points(common.cloud(make, common.header(make, 0, "lidar"), columns))
    assert found.tolist() == [(1.5, 3, -5), (2, 4, 6)]
