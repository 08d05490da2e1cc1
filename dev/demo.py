"""Runs the simulator and the tracker as ROS processes, prints their tracks and draws them."""

from __future__ import annotations

import math
import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import rclpy
from ament_index_python.packages import get_package_prefix
from sensor_msgs.msg import LaserScan
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import MarkerArray

from superellipse_tracker import Config, Scan, Track
from superellipse_tracker.io.outputs.files import replacing
from superellipse_tracker.io.outputs.summary import SummaryPicture
from superellipse_tracker.io.outputs.tables import TrackTable
from superellipse_tracker.result import Result
from superellipse_tracker.ros.factory import message_class
from superellipse_tracker.ros.messages.tracks import COPIED
from superellipse_tracker.ros.running import STATIC_TF_QOS, TF_QOS
from superellipse_tracker.scan import SECOND
from superellipse_tracker.sensors.intake import Intake
from superellipse_tracker.sensors.transforms import TransformTree, stamp_of

LIFETIME = 90  # s after which a process stops, whatever becomes of this one


def start(executable: str, *arguments: str) -> subprocess.Popen:
    program = Path(get_package_prefix("superellipse_tracker"), "lib", "superellipse_tracker", executable)
    return subprocess.Popen(["timeout", "--signal=INT", str(LIFETIME), program, "--ros-args", *arguments])


def as_track(found: Any) -> Track:
    message = found.track
    pose, twist = message.pose.pose, message.twist.twist
    return Track(
        class_name=found.class_name,
        x=pose.position.x,
        y=pose.position.y,
        z=pose.position.z,
        yaw=2 * math.atan2(pose.orientation.z, pose.orientation.w),
        vx=twist.linear.x,
        vy=twist.linear.y,
        yaw_rate=twist.angular.z,
        covariance=np.zeros((6, 6)),  # not drawn
        age=message.age.sec + message.age.nanosec / SECOND,
        last_seen_ns=message.last_seen.sec * SECOND + message.last_seen.nanosec,
        **{name: getattr(message, name) for name in COPIED},
    )


def unlabelled(scan: Scan) -> tuple[np.ndarray, np.ndarray]:
    return scan.points, np.zeros(len(scan.points), int)


def listen() -> list[Result]:
    """What goes over DDS while the simulator plays its scene once."""
    rclpy.init()
    node = rclpy.create_node("demo")
    intake, scans = Intake(Config(frame="odom"), TransformTree(), lambda *_: None, print), {}
    arrays: list[Any] = []
    node.create_subscription(message_class("superellipse_tracker/ObjectArray"), "objects", arrays.append, 100)
    node.create_subscription(LaserScan, "scan", lambda m: intake.add_scan(m, time.monotonic()), 100)
    node.create_subscription(TFMessage, "/tf", lambda m: intake.add_transforms(m, False), TF_QOS)
    node.create_subscription(TFMessage, "/tf_static", lambda m: intake.add_transforms(m, True), STATIC_TF_QOS)
    # The simulator starts once this node listens to the markers, which it does when it has found both.
    both = "-p", "viewer:=demo"
    processes = [
        start("tracker_node", *both, "-p", "frame:=odom"),
        start("simulator_node", *both, "-p", "loop:=false"),
    ]
    try:
        markers = None
        while all(process.poll() is None for process in processes):
            rclpy.spin_once(node, timeout_sec=0.05)
            if not markers and node.count_publishers("objects") and node.count_publishers("scan"):
                markers = node.create_subscription(MarkerArray, "markers", lambda _: None, 10, raw=True)
            while taken := intake.take(time.monotonic()):
                scans[taken[0].stamp_ns] = taken[0]
    finally:
        for process in processes:
            process.send_signal(signal.SIGINT)
            process.wait()
        rclpy.try_shutdown()
    return [
        Result(
            "odom",
            scan.stamp_ns,
            list(map(as_track, array.objects)),
            scan.sensor_pose,
            partial(unlabelled, scan),
            elapsed=(scan.stamp_ns - min(scans)) / SECOND,
        )
        for array in arrays
        if (scan := scans.get(stamp_of(array)))
    ]


def main() -> int:
    results, table = listen(), TrackTable()
    if not any(result.tracks for result in results):
        print("error: no tracks arrived over DDS", file=sys.stderr)
        return 1
    with replacing([Path("demo.png")]) as (file,):
        picture = SummaryPicture(file, "A simulated street, tracked over DDS")
        for result in results:
            picture.add(result)
            table.add(result.tracks)
        picture.finish()
    print(f"{table.text()}\n{len(results)} scans over DDS: {table.summary()}\nwrote demo.png")
    return 0


if __name__ == "__main__":
    sys.exit(main())
