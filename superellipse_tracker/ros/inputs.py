"""Receiving dense clouds without loss."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy, qos_profile_sensor_data

from superellipse_tracker.data import data_file
from superellipse_tracker.sensing.transforms import stamp_of

RELIABLE_QOS = QoSProfile(depth=qos_profile_sensor_data.depth)
PROFILE_VARIABLES = ("FASTDDS_DEFAULT_PROFILES_FILE", "FASTRTPS_DEFAULT_PROFILES_FILE")  # from Kilted; before


def prepare_transport() -> None:
    """Before rclpy starts: names config/fastdds.xml, unless the user has set up transports."""
    chosen = any(name in os.environ for name in (*PROFILE_VARIABLES, "FASTDDS_BUILTIN_TRANSPORTS"))
    if not chosen and os.environ.get("ROS_LOCALHOST_ONLY") != "1":
        older = os.environ.get("ROS_DISTRO") in ("humble", "iron", "jazzy")
        os.environ[PROFILE_VARIABLES[older]] = str(data_file("config", "fastdds.xml"))


class CloudInput:
    """Sensor-data QoS, made reliable while every publisher is.

    A cloud travels in many fragments, and best effort loses it whole for any one of them.
    """

    def __init__(self, node: Node, kind: Any, name: str, deliver: Callable[[Any], None]) -> None:
        self._node, self._kind, self._name, self._deliver = node, kind, name, deliver
        self._subscriptions: dict[bool, Any] = {}  # by whether reliable
        self._handed_over, self._newest = False, -1
        self.adapt()

    def adapt(self) -> None:
        offers = self._node.get_publishers_info_by_topic(self._node.resolve_topic_name(self._name))
        reliable = {offer.qos_profile.reliability for offer in offers} == {ReliabilityPolicy.RELIABLE}
        self._handed_over &= reliable
        # Both run until the reliable one delivers, so that nothing falls between them.
        for which, wanted in ((True, reliable), (False, not self._handed_over)):
            if wanted and which not in self._subscriptions:
                self._subscriptions[which] = self._subscribe(which)
            elif not wanted and which in self._subscriptions:
                self._node.destroy_subscription(self._subscriptions.pop(which))

    def _subscribe(self, reliable: bool) -> Any:
        def receive(message: Any) -> None:
            self._handed_over |= reliable
            if len(self._subscriptions) == 1 or stamp_of(message) != self._newest:
                self._newest = stamp_of(message)
                self._deliver(message)

        qos = RELIABLE_QOS if reliable else qos_profile_sensor_data
        return self._node.create_subscription(self._kind, self._name, receive, qos)
