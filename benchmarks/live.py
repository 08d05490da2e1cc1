"""Whether the node keeps up with kitti_street: `dev/ros.sh python benchmarks/live.py [--best-effort]`."""

from __future__ import annotations

import signal
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import rclpy
from ament_index_python.packages import get_package_prefix
from diagnostic_msgs.msg import DiagnosticArray
from rclpy.qos import QoSProfile, qos_profile_sensor_data
from visualization_msgs.msg import MarkerArray

from superellipse_tracker.replay.bags.bag import Bag
from superellipse_tracker.ros.factory import message_class
from superellipse_tracker.ros.running import STATIC_TF_QOS
from superellipse_tracker.scan import SECOND

BAG = Path(__file__).resolve().parents[2] / "shared" / "recordings" / "kitti_street" / "bag"
PROGRAM = Path(get_package_prefix("superellipse_tracker"), "lib", "superellipse_tracker", "tracker_node")
LIFETIME = 90  # s


def main() -> None:
    with Bag(BAG, print) as bag:
        records = list(bag.records({topic.name for topic in bag.counts}))
    rclpy.init()
    node = rclpy.create_node("benchmark")
    markers: list[bytes] = []
    reports: list[Any] = []
    node.create_subscription(MarkerArray, "markers", markers.append, 200, raw=True)
    node.create_subscription(DiagnosticArray, "/diagnostics", reports.append, 200)
    qos = qos_profile_sensor_data if "--best-effort" in sys.argv else QoSProfile(depth=10)
    publishers = {
        topic: node.create_publisher(
            message_class(topic.kind.replace("/msg", "")),
            topic.name,
            STATIC_TF_QOS
            if topic.name == "/tf_static"
            else qos
            if topic.name == "/points"
            else QoSProfile(depth=100),
        )
        for topic in bag.counts
    }

    def spin_until(moment: float) -> None:
        while (left := moment - time.monotonic()) > 0:
            rclpy.spin_once(node, timeout_sec=left)

    with subprocess.Popen(["timeout", "--signal=INT", str(LIFETIME), PROGRAM]) as process:
        while process.poll() is None and not (
            reports and all(p.get_subscription_count() for p in publishers.values())
        ):
            spin_until(time.monotonic() + 0.5)
        start = time.monotonic() + 1
        for record in records:
            spin_until(start + (record.time - records[0].time) / SECOND)
            publishers[record.topic].publish(record.data)
        status = {item.key: item.value for item in reports[-1].status[0].values}
        spin_until(time.monotonic() + 2)
        process.send_signal(signal.SIGINT)
    sent = sum(record.topic.name == "/points" for record in records)
    print(f"{sent} clouds sent, {len(markers)} marker arrays received; latency {status['latency (ms)']} ms")


if __name__ == "__main__":
    main()
