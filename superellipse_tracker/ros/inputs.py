"""Subscriptions to Lidars."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy, qos_profile_sensor_data

from superellipse_tracker.errors import InputError
from superellipse_tracker.messages.livox import livox_cloud
from superellipse_tracker.ros.factory import make, message_class
from superellipse_tracker.ros.transport import granted_buffer, remedy
from superellipse_tracker.sensing.intake import Intake
from superellipse_tracker.sensing.kinds import CLOUD, LIVOX_KINDS
from superellipse_tracker.sensing.transforms import stamp_of

try:
    from rclpy.event_handler import SubscriptionEventCallbacks, UnsupportedEventTypeError
except ImportError:  # Humble
    from rclpy.qos_event import SubscriptionEventCallbacks, UnsupportedEventTypeError

RELIABLE_QOS = QoSProfile(depth=qos_profile_sensor_data.depth)


def is_installed(kind: str) -> bool:
    try:
        return bool(message_class(kind))
    except ImportError:
        return False


class CloudInput:
    """Follows its publishers: PointCloud2 or Livox's type; and sensor-data QoS, reliable while all are.

    A cloud travels in many fragments, and best effort loses it whole for any one of them.
    """

    def __init__(self, node: Node, topic: str, deliver: Callable[[Any], None], intake: Intake) -> None:
        self._node, self._topic, self._deliver, self._intake = node, topic, deliver, intake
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
                self._intake.drop("malformed", str(error))
                return
            identity = stamp_of(message), len(message.data)
            if self._latest != (*identity, not reliable):
                self._latest = *identity, reliable
                self._deliver(message)

        def lose(event: Any) -> None:
            if reliable or len(self._subscriptions) == 1:
                reason = f"clouds on {self._topic} do not all arrive: {remedy(granted_buffer())}"
                self._intake.drop("lost in transport", reason, event.total_count_change)

        qos = RELIABLE_QOS if reliable else qos_profile_sensor_data
        arguments = message_class(kind), self._topic, receive, qos
        try:
            events = SubscriptionEventCallbacks(message_lost=lose)
            return self._node.create_subscription(*arguments, raw=kind != CLOUD, event_callbacks=events)
        except UnsupportedEventTypeError:
            return self._node.create_subscription(*arguments, raw=kind != CLOUD)
