"""Whether the node keeps up: `dev/ros.sh python benchmarks/live.py [--crowd] [--half-core]`.

It plays kitti_street, or ten simulated people before a laser of 1,081 beams at 40 Hz. With `--half-core`,
the node shares one core with a busy loop. `--best-effort` sends the clouds so.
"""

from __future__ import annotations

import os
import signal
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import rclpy
from ament_index_python.packages import get_package_prefix
from diagnostic_msgs.msg import DiagnosticArray
from rclpy.qos import QoSProfile, qos_profile_sensor_data
from visualization_msgs.msg import MarkerArray

from superellipse_tracker.io.bags.bag import Bag
from superellipse_tracker.ros.factory import message_class
from superellipse_tracker.ros.running import STATIC_TF_QOS
from superellipse_tracker.scan import SECOND
from superellipse_tracker.tools.commands.simulate import write_recording
from superellipse_tracker.tools.simulation.scenes import person
from superellipse_tracker.tools.simulation.world import Lidar, Scene, driving, wall

BAG = Path(__file__).resolve().parents[2] / "shared" / "recordings" / "kitti_street" / "bag"
PROGRAM = Path(get_package_prefix("superellipse_tracker"), "lib", "superellipse_tracker", "tracker_node")
LIFETIME = 90  # s


def _crowd(folder: Path) -> Path:
    lanes = enumerate(np.linspace(-4, 4, 10))
    people = [person(driving(2 + 0.7 * i + 1j * y, np.pi * (i % 2), [(10, 0.6, 1)])) for i, y in lanes]
    walls = [wall(-6 - 9j, 14 - 9j), wall(14 - 9j, 14 + 9j), wall(14 + 9j, -6 + 9j)]
    laser = Lidar(period=0.025, beam_step=0.25, field_of_view=270.25, max_range=20)
    write_recording(Scene([*people, *walls], 10, lidar=laser, preset="indoor"), folder)
    return folder / "bag.mcap"


@contextmanager
def _busy_core() -> Iterator[list[str]]:
    """Gives the command that runs another on it."""
    *others, core = sorted(os.sched_getaffinity(0))
    os.sched_setaffinity(0, others or [core])
    pinned = ["taskset", "--cpu-list", str(core)]
    with subprocess.Popen([*pinned, "timeout", str(LIFETIME), "sh", "-c", "while :; do :; done"]) as loop:
        try:
            yield pinned
        finally:
            loop.terminate()


def main(prefix: list[str]) -> None:
    crowd = "--crowd" in sys.argv
    with TemporaryDirectory() as folder, Bag(_crowd(Path(folder)) if crowd else BAG, print) as bag:
        records = list(bag.records({topic.name for topic in bag.counts}))
    rclpy.init()
    node = rclpy.create_node("benchmark")
    markers: list[bytes] = []
    reports: list[Any] = []
    arrays: list[bytes] = []
    node.create_subscription(
        message_class("superellipse_tracker/TrackArray"), "tracks", arrays.append, 500, raw=True
    )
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

    options = ["--ros-args", "-p", f"preset:={'indoor' if crowd else 'road'}"]

    def spin_until(moment: float) -> None:
        while (left := moment - time.monotonic()) > 0:
            rclpy.spin_once(node, timeout_sec=left)

    with subprocess.Popen([*prefix, "timeout", "--signal=INT", str(LIFETIME), PROGRAM, *options]) as process:
        while process.poll() is None and not (
            reports and all(p.get_subscription_count() for p in publishers.values())
        ):
            spin_until(time.monotonic() + 0.5)
        start, used = time.monotonic() + 1, _processor_seconds(process.pid)
        for record in records:
            spin_until(start + (record.time - records[0].time) / SECOND)
            publishers[record.topic].publish(record.data)
        load = (_processor_seconds(process.pid) - used) / (time.monotonic() - start)
        status = {item.key: item.value for item in reports[-1].status[0].values}
        spin_until(time.monotonic() + 2)
        process.send_signal(signal.SIGINT)
    sent = sum(record.topic.name in ("/points", "/scan") for record in records)
    print(f"{len(arrays)} of {sent} scans tracked, on {load:.2f} cores; latency {status['latency (ms)']} ms")


def _processor_seconds(parent: int) -> float:
    """Of its one child."""
    child = subprocess.check_output(["pgrep", "-P", str(parent)], text=True).strip()
    return sum(map(int, Path(f"/proc/{child}/stat").read_text().split()[13:15])) / os.sysconf("SC_CLK_TCK")


if __name__ == "__main__":
    if "--half-core" in sys.argv:
        with _busy_core() as command:
            main(command)
    else:
        main([])
