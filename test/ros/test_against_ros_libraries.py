"""Our decoder, rotations and transforms, held against ROS's own where those are installed."""

import numpy as np
import pytest
from helpers import cloud, structured
from transform_contract import TransformContract

from superellipse_tracker.messages import common
from superellipse_tracker.ros.factory import make
from superellipse_tracker.ros.tf2 import Tf2Transforms
from superellipse_tracker.sensing import rotations
from superellipse_tracker.sensing.cloud import decode_cloud


class TestTf2Transforms(TransformContract):
    @pytest.fixture
    def tree(self):
        pytest.importorskip("tf2_ros", reason="tf2_ros has no wheel")
        return Tf2Transforms()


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
