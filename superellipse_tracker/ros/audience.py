"""Whether all who want a stream from its first message on are there."""

from __future__ import annotations

import time
from collections.abc import Sequence

from rclpy.node import Node

SETTLING = 1.0  # s without a newcomer; DDS matches both ends some time after the graph shows them
PATIENCE = 30.0  # s for a viewer, which may have failed to start


class Audience:
    """Watches `topics`. With a `viewer`, a node whose name starts so must subscribe to `markers`."""

    def __init__(self, node: Node, topics: Sequence[str], viewer: str, least: float = 0.0) -> None:
        self._node, self._topics, self._viewer = node, list(map(node.resolve_topic_name, topics)), viewer
        self._least = least  # s to wait in any case
        self._counts: list[tuple[int, int]] = []
        self._changed = self._started = time.monotonic()

    def is_complete(self) -> bool:
        node, now = self._node, time.monotonic()
        counts = [(node.count_publishers(topic), node.count_subscribers(topic)) for topic in self._topics]
        if counts != self._counts or self._lacks_viewer(now):
            self._counts, self._changed = counts, now
        return now - self._changed >= SETTLING and now - self._started >= self._least

    def _lacks_viewer(self, now: float) -> bool:
        if self._viewer and now - self._started > PATIENCE:
            self._node.get_logger().warning(f"'{self._viewer}' does not listen: starting without it")
            self._viewer = ""
        listeners = self._node.get_subscriptions_info_by_topic(self._node.resolve_topic_name("markers"))
        if any(listener.node_name.startswith(self._viewer) for listener in listeners):
            self._viewer = ""
        return bool(self._viewer)
