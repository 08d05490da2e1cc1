"""Subscriptions to Lidars, and to a map and a polygon."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy, qos_profile_sensor_data
from rclpy.utilities import get_rmw_implementation_identifier

from superellipse_tracker.config import RegionConfig
from superellipse_tracker.errors import InputError, printable
from superellipse_tracker.messages.livox import livox_cloud
from superellipse_tracker.ros.factory import is_installed, make, message_class
from superellipse_tracker.ros.running import LATCHED_QOS
from superellipse_tracker.ros.transport import granted_buffer, remedy
from superellipse_tracker.sensing.intake import Warn
from superellipse_tracker.sensing.kinds import CLOUD, LASER, LIVOX_KINDS
from superellipse_tracker.sensing.maps import decode_map
from superellipse_tracker.sensing.region import Region
from superellipse_tracker.sensing.transforms import stamp_of

try:
    from rclpy.event_handler import SubscriptionEventCallbacks, UnsupportedEventTypeError
except ImportError:  # Humble
    from rclpy.qos_event import SubscriptionEventCallbacks, UnsupportedEventTypeError

RELIABLE_QOS = QoSProfile(depth=qos_profile_sensor_data.depth)


class CloudInput:
    """Follows its publishers: PointCloud2 or Livox's type; and sensor-data QoS, reliable while all are.

    A cloud travels in many fragments, and best effort loses it whole for any one of them.
    """

    def __init__(
        self, node: Node, topic: str, deliver: Callable[[Any], None], drop: Callable[..., None]
    ) -> None:
        self._node, self._topic, self._deliver, self._drop = node, topic, deliver, drop
        self._subscriptions: dict[tuple[str, bool], Any] = {}  # by type, and whether reliable
        self._handed_over = False
        self._latest: tuple[int, int, bool] | None = None  # stamp and size, and the subscription it came by
        self.adapt()

    def adapt(self) -> None:
        offers = self._node.get_publishers_info_by_topic(self._node.resolve_topic_name(self._topic))
        kind = next((o.topic_type for o in offers if o.topic_type in LIVOX_KINDS), CLOUD)
        kind = kind if is_installed(kind) else CLOUD
        reliable = {offer.qos_profile.reliability for offer in offers} == {ReliabilityPolicy.RELIABLE}
        self._handed_over &= reliable
        # Both run until the reliable one delivers, so that nothing falls between them.
        wanted = {(kind, True)} if reliable else set()
        wanted |= set() if self._handed_over else {(kind, False)}
        for key in self._subscriptions.keys() - wanted:
            self._node.destroy_subscription(self._subscriptions.pop(key))
        for key in sorted(wanted - self._subscriptions.keys()):
            self._subscriptions[key] = self._subscribe(*key)

    def _subscribe(self, kind: str, reliable: bool) -> Any:
        def receive(message: Any) -> None:
            self._handed_over |= reliable
            try:
                message = message if kind == CLOUD else livox_cloud(make, message)
            except InputError as error:
                self._drop("malformed", str(error))
                return
            identity = stamp_of(message), len(message.data)
            if self._latest != (*identity, not reliable):
                self._latest = *identity, reliable
                self._deliver(message)

        def lose(event: Any) -> None:
            if reliable or len(self._subscriptions) == 1:
                reason = f"clouds on {self._topic} do not all arrive: {remedy_for_lost_clouds()}"
                self._drop("lost in transport", reason, event.total_count_change)

        qos = RELIABLE_QOS if reliable else qos_profile_sensor_data
        arguments = message_class(kind), self._topic, receive, qos
        try:
            events = SubscriptionEventCallbacks(message_lost=lose)
            return self._node.create_subscription(*arguments, raw=kind != CLOUD, event_callbacks=events)
        except UnsupportedEventTypeError:
            return self._node.create_subscription(*arguments, raw=kind != CLOUD)


def remedy_for_lost_clouds() -> str:
    return remedy(get_rmw_implementation_identifier(), os.environ, granted_buffer())


def lidar_inputs(node: Node) -> tuple[dict[str, str], bool]:
    """Each Lidar topic's type, by its full name; and whether they are listed as sensors of their own."""
    lists = {LASER: node.get_parameter("scan_topic").value, CLOUD: node.get_parameter("points_topic").value}
    listed = [
        (name.strip(), kind) for kind, names in lists.items() for name in names.split(",") if name.strip()
    ]
    inputs: dict[str, str] = {}
    for name, kind in listed or [("scan", LASER), ("points", CLOUD)]:
        try:
            topic = node.resolve_topic_name(name)
        except Exception:  # rcl's type for this differs between distros
            raise InputError(f"'{printable(name)}' is no valid topic name") from None
        if inputs.setdefault(topic, kind) != kind:
            raise InputError(f"{topic} is given as both a LaserScan and a PointCloud2 topic")
    return inputs, bool(listed)


def follow_region(node: Node, config: RegionConfig, region: Region, warn: Warn) -> None:
    """Listens as to a latched topic and as to a plain one, since neither way hears all publishers."""
    wanted: list[tuple[str, str, Callable[[Any], None]]] = [
        (
            config.map_topic,
            "nav_msgs/OccupancyGrid",
            lambda message: region.add_map(lambda: decode_map(message)),
        ),
        (config.polygon_topic, "geometry_msgs/PolygonStamped", region.add_polygon),
    ]
    for topic, kind, deliver in (item for item in wanted if item[0]):
        try:
            for qos in (LATCHED_QOS, qos_profile_sensor_data):
                quiet = SubscriptionEventCallbacks(use_default_callbacks=False)
                node.create_subscription(message_class(kind), topic, deliver, qos, event_callbacks=quiet)
        except Exception as error:  # no such package, or no valid name
            warn(f"no {kind}", f"'{printable(topic)}' is not used: {printable(str(error))}")
