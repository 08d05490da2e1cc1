"""Stands between the tracker and Nav2, so that a robot without a tracker drives as if it never had one.

Nav2's static layer keeps its last grid for ever. On Humble it also holds the controller back until it has
a first one.
"""

from __future__ import annotations

import time
from typing import Any

import numpy as np
import rclpy
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node

from superellipse_tracker.errors import InputError
from superellipse_tracker.ros.factory import is_installed, make, message_class
from superellipse_tracker.ros.messages.common import header
from superellipse_tracker.ros.messages.cost_grid import grid
from superellipse_tracker.ros.running import LATCHED_QOS, run

KIND, TOPIC = "nav_msgs/OccupancyGrid", "predicted_cost"
RELAYED = f"local_costmap/{TOPIC}"  # up to Jazzy, a layer's relative topic lies in its costmap's namespace
PARAMETERS = {
    "frame": ("odom", "The local costmap's `global_frame`, for the grids before the tracker's first."),
    "timeout": (1.0, "Seconds without a grid after which the costs are cleared."),
}


class CostGuard(Node):
    def __init__(self) -> None:
        if not is_installed(KIND):
            raise InputError("the cost guard needs nav_msgs")
        super().__init__("cost_guard")
        frame, self._timeout = (
            self.declare_parameter(
                name, default, ParameterDescriptor(description=text, read_only=True, dynamic_typing=True)
            ).value
            for name, (default, text) in PARAMETERS.items()
        )
        if (
            isinstance(self._timeout, bool)
            or not isinstance(self._timeout, int | float)
            or self._timeout <= 0
        ):
            raise InputError("timeout must be a number of seconds above 0")
        self._last = grid(make, header(make, 0, str(frame)), 0j, 1.0, np.zeros((1, 1)))
        self._heard = -np.inf
        self._direct = self.create_publisher(message_class(KIND), TOPIC, LATCHED_QOS)
        self._relayed = self.create_publisher(message_class(KIND), RELAYED, LATCHED_QOS)
        self.create_subscription(message_class(KIND), TOPIC, self._on_grid, 1)

    def turn(self) -> bool:
        rclpy.spin_once(self, timeout_sec=0.05)
        if time.monotonic() - self._heard > self._timeout:
            self._clear()
        return True

    def finish(self) -> None:
        self._clear()
        time.sleep(0.1)  # for it to be sent

    def _on_grid(self, message: Any) -> None:
        self._last, self._heard = message, time.monotonic()
        self._relayed.publish(message)

    def _clear(self) -> None:
        """With the last grid's extent, since Humble repaints only what a new one covers."""
        last, self._heard = self._last, time.monotonic()
        if any(last.data):
            self.get_logger().warning(f"no {TOPIC} any more: the costs are cleared")
        self._last = make(KIND, header=last.header, info=last.info, data=np.zeros(len(last.data), np.int8))
        self._direct.publish(self._last)
        self._relayed.publish(self._last)


def main() -> int:
    return run(CostGuard, CostGuard.finish)
