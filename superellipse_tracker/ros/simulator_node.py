"""A simulated Lidar with TF, in real time."""

from __future__ import annotations

import time

import numpy as np
import rclpy
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node
from tf2_msgs.msg import TFMessage

from superellipse_tracker.messages import sweeps
from superellipse_tracker.ros.factory import make, message_class
from superellipse_tracker.ros.running import STATIC_TF_QOS, TF_QOS, run
from superellipse_tracker.scan import SECOND
from superellipse_tracker.simulation.lidar import sweep
from superellipse_tracker.simulation.scenes import scene_named

PARAMETERS = {
    "preset": ("road", "Chooses the scene where none is named: street for road, room for indoor."),
    "scene": ("", "A built-in scene."),
    "loop": (True, "Repeat the scene; else wait for a subscriber, play it once and stop."),
}


class SimulatorNode(Node):
    def __init__(self) -> None:
        super().__init__("lidar_simulator")
        preset, name, self._loop = (
            self.declare_parameter(name, default, ParameterDescriptor(description=text, read_only=True)).value
            for name, (default, text) in PARAMETERS.items()
        )
        self._scene = scene_named(name or ("room" if preset == "indoor" else "street"))
        topic, kind = sweeps.lidar_topic(self._scene.lidar)
        self._lidar_out = self.create_publisher(message_class(kind), topic, 5)
        self._tf_out = self.create_publisher(TFMessage, "/tf", TF_QOS)
        self._static_out = self.create_publisher(TFMessage, "/tf_static", STATIC_TF_QOS)
        self._first_stamp, self._started = time.time_ns(), time.monotonic()
        self._static_out.publish(sweeps.mount(make, self._scene.lidar, self._first_stamp))
        self._rng, self._count = np.random.default_rng(0), 0

    def turn(self) -> bool:
        scene, elapsed = self._scene, self._count * self._scene.lidar.period
        if not self._count and not self._loop and not self._has_listener():  # played once, it must be heard
            self._started = time.monotonic() + scene.lidar.period
        wait = self._started + elapsed - time.monotonic()
        rclpy.spin_once(self, timeout_sec=max(wait, 0.0))
        if wait <= 0:
            moment = float(scene.times[self._count % len(scene.times)])
            stamp = self._first_stamp + round(elapsed * SECOND)
            self._tf_out.publish(sweeps.odometry(make, scene, moment, stamp))
            self._lidar_out.publish(sweeps.lidar_message(make, sweep(scene, moment, self._rng), stamp))
            self._count += 1
        return self._loop or self._count < len(scene.times)

    def _has_listener(self) -> bool:
        return all(out.get_subscription_count() for out in (self._lidar_out, self._tf_out))


def main() -> int:
    return run(SimulatorNode)
