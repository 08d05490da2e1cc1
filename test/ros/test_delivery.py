"""Every scan gets its result, from the first to the last; and a viewer gets what it needs."""

import shutil
import signal
import time
from pathlib import Path

import numpy as np
import pytest
import rclpy
import yaml
from ament_index_python.packages import get_package_share_directory
from helpers import cloud, laser, structured

from superellipse_tracker.ros.factory import make, message_class
from superellipse_tracker.ros.lidar_input import LidarInput
from superellipse_tracker.ros.running import STATIC_TF_QOS
from superellipse_tracker.scan import SECOND
from superellipse_tracker.sensors.kinds import CLOUD
from superellipse_tracker.sensors.transforms import stamp_of
from superellipse_tracker.tools.simulation.lidar import EPOCH

POINTS = structured(np.random.default_rng(0).uniform(-20, 20, (500, 3)) * [1, 1, 0.001])
STAMPS = [EPOCH + index * SECOND // 10 for index in range(12)]


@pytest.fixture
def lidar(peer):
    """An input on a node that is not spun, so that its queues fill as a busy tracker's do."""
    node, stamps = rclpy.create_node("busy", context=peer.node.context), []
    follower = LidarInput(
        node, "points", CLOUD, lambda m: stamps.append(stamp_of(m)), pytest.fail, played=False
    )
    yield node, follower, stamps
    node.destroy_node()


def send(publisher, stamps):
    for stamp in stamps:
        publisher.publish(cloud(POINTS, make, stamp))
    time.sleep(0.2)


@pytest.mark.parametrize("read_first", [False, True])
def test_a_handover_with_full_queues_delivers_each_cloud_once_and_in_order(peer, lidar, read_first):
    node, follower, stamps = lidar
    publisher = peer.node.create_publisher(message_class(CLOUD), "points", 20)
    peer.until(lambda: publisher.get_subscription_count() == 1)
    send(publisher, STAMPS[:4])
    peer.until(lambda: follower.adapt() or publisher.get_subscription_count() == 2)
    send(publisher, STAMPS[4:8])
    if read_first:
        follower.read()
    executor = rclpy.executors.SingleThreadedExecutor(context=node.context)
    for _ in range(30):
        rclpy.spin_once(node, executor=executor, timeout_sec=0)
    send(publisher, STAMPS[8:])
    peer.node.destroy_publisher(publisher)
    peer.until(lambda: not node.count_publishers("points"))
    follower.adapt()
    follower.read()
    assert stamps == STAMPS


def test_scans_that_have_arrived_are_tracked_before_the_node_ends(peer):
    peer.start(preset=None, **{"sensor.tf_wait": 5})  # they wait for TF, and then for the preset
    for stamp in STAMPS[:3]:
        peer.send("scan", laser([5.0] * 9, make, stamp))
    peer.status()
    assert not peer.tracks
    peer.process.send_signal(signal.SIGINT)
    peer.until(lambda: len(peer.tracks) == 3)
    assert peer.process.wait(20) == 0


def test_a_viewer_opens_on_the_frame_and_the_scale_that_the_tracker_chose(peer, tmp_path):
    template = Path(get_package_share_directory("superellipse_tracker"), "config", "tracker.rviz")
    links = []
    peer.node.create_subscription(
        message_class("tf2_msgs/TFMessage"), "/tf_static", links.append, STATIC_TF_QOS
    )
    peer.listen("visualization_msgs/MarkerArray", "markers")
    layout, options = tmp_path / "layout.rviz", ["--ros-args", "-p", "use_sim_time:=true"]
    viewer = peer.run(peer.programs / "viewer", shutil.which("echo"), template, layout, *options)
    peer.start(preset=None)
    assert viewer.poll() is None
    peer.track("scan", laser([5.0] * 9, make, range_max=8.0))
    peer.until(lambda: viewer.poll() == 0 and links)
    assert f"-d {layout} {' '.join(options)} --ros-args -r /tf:=/tf " in peer.log
    manager = yaml.safe_load(layout.read_text())["Visualization Manager"]
    camera = manager["Views"]["Current"]
    assert (manager["Global Options"]["Fixed Frame"], camera["Target Frame"]) == ("laser", "laser")
    assert camera["Distance"] < 20
    assert [link.header.frame_id for link in links[-1].transforms] == [
        "laser"
    ]  # else RViz knows no such frame


def test_the_demo_waits_for_its_viewer_and_laps_without_a_warning(peer):
    arrays = peer.listen("superellipse_tracker/TrackArray", "tracks")
    peer.launch_node(viewer="peer")
    peer.run(peer.programs / "simulator_node", "--ros-args", "-p", "viewer:=peer")
    scans, start = peer.listen("sensor_msgs/LaserScan", "scan"), time.monotonic()
    peer.until(lambda: time.monotonic() > start + 5)
    assert not scans
    markers = peer.listen("visualization_msgs/MarkerArray", "markers")
    peer.until(lambda: len(arrays) >= 130)
    assert [stamp_of(array) for array in arrays[:130]] == [stamp_of(scan) for scan in scans[:130]]
    assert stamp_of(markers[0].markers[0]) == stamp_of(scans[0])
    assert "WARN" not in peer.log
