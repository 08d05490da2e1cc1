"""Waits for a live tracker's first result, and then becomes an RViz whose layout suits that."""

from __future__ import annotations

import os
import sys
from pathlib import Path
from typing import Any

import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from rclpy.node import Node
from rclpy.qos import ReliabilityPolicy
from rclpy.utilities import remove_ros_args

from superellipse_tracker.presets import NODE_NAME
from superellipse_tracker.ros.running import run
from superellipse_tracker.ros.view import UNCHOSEN, View


class Viewer(Node):
    def __init__(self, template: Path, layout: Path, found: list[View]) -> None:
        super().__init__("viewer")
        self._files, self._found, self._is_due = (template, layout), found, False
        self._tracker = f"{self.get_namespace()}/{NODE_NAME}".lstrip("/")
        self.create_subscription(DiagnosticArray, "/diagnostics", self._on_diagnostics, 100)
        self.get_logger().info("RViz opens with the first result, which settles its frame and scale")

    def turn(self) -> bool:
        rclpy.spin_once(self, timeout_sec=0.1)
        return not self._found

    def _on_diagnostics(self, message: Any) -> None:
        for status in (status for status in message.status if status.name == self._tracker):
            view = View.from_values({item.key: item.value for item in status.values})
            # Scans that show nothing choose no preset, so that is awaited for one report only.
            if view.sensor and (view.preset != UNCHOSEN or self._is_due):
                scans, clouds = map(self._reliabilities, ("scan", "points"))
                view.write_layout(*self._files, scans | clouds == {ReliabilityPolicy.RELIABLE}, not clouds)
                self._found.append(view)
            self._is_due = bool(view.sensor)

    def _reliabilities(self, topic: str) -> set[ReliabilityPolicy]:
        offers = self.get_publishers_info_by_topic(self.resolve_topic_name(topic))
        return {offer.qos_profile.reliability for offer in offers}


def main() -> int:
    """Takes RViz's program, the layout's template and where to write it. ROS's arguments are passed on."""
    (program, template, layout), found = remove_ros_args()[1:], list[View]()
    code = run(lambda: Viewer(Path(template), Path(layout), found))
    if found:
        rules = [part for old, new in found[0].remappings for part in ("-r", f"{old}:={new}")]
        os.execv(program, [program, "-d", layout, *sys.argv[4:], "--ros-args", *rules])
    return code
