"""The subscription to a Lidar's topic."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from rclpy.qos import ReliabilityPolicy
from rclpy.utilities import get_rmw_implementation_identifier

from superellipse_tracker.errors import InputError
from superellipse_tracker.ros.factory import is_installed, make, message_class
from superellipse_tracker.ros.messages.livox import livox_cloud
from superellipse_tracker.ros.running import lidar_qos, read_queue
from superellipse_tracker.ros.transport import granted_buffer, remedy
from superellipse_tracker.scan import JUMP_BACK
from superellipse_tracker.sensors.kinds import CLOUD, LASER, LIVOX_KINDS
from superellipse_tracker.sensors.transforms import stamp_of

try:
    from rclpy.event_handler import SubscriptionEventCallbacks, UnsupportedEventTypeError
except ImportError:  # Humble
    from rclpy.qos_event import SubscriptionEventCallbacks, UnsupportedEventTypeError


class LidarInput:
    """Follows its publishers: PointCloud2 or Livox's type; and best effort, but reliable while all are.

    A cloud travels in many fragments, and best effort loses it whole for any one of them. On the way to
    reliable, both subscriptions run until the new one delivers, so that nothing falls between them.
    A live laser stays best effort, since a scan that is sent again holds back newer ones.
    """

    def __init__(
        self,
        node: Node,
        topic: str,
        kind: str,
        deliver: Callable[[Any], None],
        drop: Callable[..., None],
        played: bool,
    ) -> None:
        """A topic that is `played` sends nothing before it is subscribed to, and needs no handover."""
        self._node, self._topic, self._deliver, self._drop = node, topic, deliver, drop
        self._kind, self._played, self._is_handed_over = kind, played, False
        self._overlap: int | None = None  # the newest stamp that came by best effort
        self._subscriptions = {} if played else {(kind, False): self._subscribe(kind, False)}

    def adapt(self) -> None:
        if self._kind == LASER and not self._played:
            return
        offers = self._node.get_publishers_info_by_topic(self._node.resolve_topic_name(self._topic))
        if not offers:  # the last scans of a publisher that has gone may still be unread
            return
        kind = next((o.topic_type for o in offers if o.topic_type in LIVOX_KINDS), self._kind)
        kind = kind if is_installed(kind) else self._kind
        reliable = {offer.qos_profile.reliability for offer in offers} == {ReliabilityPolicy.RELIABLE}
        self._is_handed_over = reliable and (self._is_handed_over or self._played)
        wanted = {(kind, True)} if reliable else set()
        wanted |= set() if self._is_handed_over else {(kind, False)}
        for key in self._subscriptions.keys() - wanted:
            self._node.destroy_subscription(self._subscriptions.pop(key))
        for key in sorted(wanted - self._subscriptions.keys()):
            self._subscriptions[key] = self._subscribe(*key)

    def read(self) -> None:
        for key in sorted(self._subscriptions):
            read_queue(self._subscriptions[key])

    def _on_best_effort(self, message: Any) -> None:
        if not self._is_handed_over:
            self._overlap = stamp_of(message)
            self._deliver(message)

    def _on_reliable(self, message: Any, kind: str) -> None:
        if not self._is_handed_over:
            read_queue(self._subscriptions[kind, False])  # it may hold clouds from before this one matched
            self._is_handed_over = True
        if not (self._overlap and self._overlap - JUMP_BACK <= stamp_of(message) <= self._overlap):
            self._overlap = None
            self._deliver(message)

    def _subscribe(self, kind: str, reliable: bool) -> Any:
        raw = kind in LIVOX_KINDS

        def receive(message: Any) -> None:
            try:
                message = livox_cloud(make, message) if raw else message
            except InputError as error:
                self._drop("malformed", str(error))
                return
            if reliable:
                self._on_reliable(message, kind)
            else:
                self._on_best_effort(message)

        def lose(event: Any) -> None:
            if self._kind == CLOUD and (reliable or len(self._subscriptions) == 1):
                reason = f"clouds on {self._topic} do not all arrive: {remedy_for_lost_clouds()}"
                self._drop("lost in transport", reason, event.total_count_change)

        arguments = message_class(kind), self._topic, receive, lidar_qos(reliable)
        try:
            events = SubscriptionEventCallbacks(message_lost=lose, use_default_callbacks=False)
            return self._node.create_subscription(*arguments, raw=raw, event_callbacks=events)
        except UnsupportedEventTypeError:
            return self._node.create_subscription(*arguments, raw=raw)


def remedy_for_lost_clouds() -> str:
    return remedy(get_rmw_implementation_identifier(), os.environ, granted_buffer())
