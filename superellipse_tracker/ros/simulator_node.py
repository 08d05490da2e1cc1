"""A simulated Lidar with TF, in real time."""

from __future__ import annotations

import time

import numpy as np
import rclpy
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node
from std_srvs.srv import Trigger
from tf2_msgs.msg import TFMessage

from superellipse_tracker.ros.audience import Audience
from superellipse_tracker.ros.factory import make, message_class
from superellipse_tracker.ros.messages import sweeps
from superellipse_tracker.ros.running import STATIC_TF_QOS, TF_QOS, run
from superellipse_tracker.scan import SECOND
from superellipse_tracker.tools.simulation.lidar import sweep
from superellipse_tracker.tools.simulation.scenes import scene_named

PARAMETERS = {
    "preset": ("road", "Chooses the scene where none is named: street for road, room for indoor."),
    "scene": ("", "A built-in scene."),
    "loop": (True, "Repeat the scene, and reset the tracker in between; else play it once and stop."),
    "viewer": (
        "",
        "It starts once it has a subscriber, and a node whose name begins so listens to `markers`.",
    ),
}
INTERVAL = 0.6  # s between laps. The tracker finishes in its first half, and is reset in its second


class SimulatorNode(Node):
    def __init__(self) -> None:
        super().__init__("lidar_simulator")
        preset, name, self._loop, viewer = (
            self.declare_parameter(name, default, ParameterDescriptor(description=text, read_only=True)).value
            for name, (default, text) in PARAMETERS.items()
        )
        self._scene = scene_named(name or ("room" if preset == "indoor" else "street"))
        topic, kind = sweeps.lidar_topic(self._scene.lidar)
        self._lidar_out = self.create_publisher(message_class(kind), topic, 5)
        self._tf_out = self.create_publisher(TFMessage, "/tf", TF_QOS)
        self._static_out = self.create_publisher(TFMessage, "/tf_static", STATIC_TF_QOS)
        self._static_out.publish(sweeps.mount(make, self._scene.lidar, time.time_ns()))
        self._reset, self._rng = self.create_client(Trigger, "reset"), np.random.default_rng(0)
        self._audience = Audience(self, [topic, "/tf", "tracks", "objects", "markers", "debug_cloud"], viewer)
        self._lap: tuple[float, int] | None = None  # when it began: on the steady clock, and as a stamp
        self._count = 0

    def turn(self) -> bool:
        if self._lap is None:
            rclpy.spin_once(self, timeout_sec=0.05)
            if self._audience.is_complete() and self._lidar_out.get_subscription_count():
                self._lap = time.monotonic(), time.time_ns()
            return True
        scene, elapsed = self._scene, self._count * self._scene.lidar.period
        wait = self._lap[0] + elapsed - time.monotonic()
        rclpy.spin_once(self, timeout_sec=max(wait, 0.0))
        if wait > 0:
            return True
        moment, stamp = float(scene.times[self._count]), self._lap[1] + round(elapsed * SECOND)
        self._tf_out.publish(sweeps.odometry(make, scene, moment, stamp))
        self._lidar_out.publish(sweeps.lidar_message(make, sweep(scene, moment, self._rng), stamp))
        self._count = (self._count + 1) % len(scene.times)
        if not self._count:
            self._end_lap(stamp)
        return self._loop or self._count > 0

    def _end_lap(self, stamp: int) -> None:
        """The next begins elsewhere, which a tracker that went on would take for a fault of the odometry."""
        time.sleep(INTERVAL / 2)
        if self._loop and self._reset.service_is_ready():
            rclpy.spin_until_future_complete(self, self._reset.call_async(Trigger.Request()), timeout_sec=2.0)
        self._lap = time.monotonic() + INTERVAL / 2, max(time.time_ns(), stamp) + round(INTERVAL / 2 * SECOND)


def main() -> int:
    return run(SimulatorNode)
