"""What the node says about itself: throttled warnings and /diagnostics."""

from __future__ import annotations

import time
from collections import Counter, deque
from collections.abc import Sequence

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node

from superellipse_tracker.ros.inputs import is_installed
from superellipse_tracker.ros.transport import granted_buffer, remedy
from superellipse_tracker.sensing.intake import DROP_CAUSES
from superellipse_tracker.sensing.kinds import CLOUD, LIDAR_KINDS, unreadable_lidars

THROTTLE = 5.0  # s between warnings of one cause; advice is given once
SILENCE = 3.0  # s without a scan before the node says so
WINDOW = 3.0  # s over which rate, latency and the status level are taken


class Health:
    """All times are on the steady clock, which runs whether or not /clock does."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._publisher = node.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self._said: dict[str, float] = {}
        self._trouble = -WINDOW, ""
        self._scans: deque[tuple[float, float]] = deque(maxlen=1000)  # when done, and latency
        self._tracks = 0
        self.last_heard = self._last_tracked = time.monotonic()

    def warn(self, cause: str, text: str) -> None:
        now, advice = time.monotonic(), cause.startswith("advice")
        if not advice:
            self._trouble = now, text
        if cause not in self._said or (now - self._said[cause] >= THROTTLE and not advice):
            self._said[cause] = now
            self._node.get_logger().warning(text)

    def tracked(self, arrival: float, tracks: int) -> None:
        now, self._tracks = time.monotonic(), tracks
        self._scans.append((now, now - arrival))
        self._last_tracked = now

    def report(self, topics: Sequence[str], frame: str, drops: Counter[str], events: Counter[str]) -> None:
        now = time.monotonic()
        silent = now - self.last_heard > SILENCE
        if silent:
            self.warn("no data", self._silence(topics))
        recent = [scan for scan in self._scans if now - scan[0] < WINDOW]
        rate = (len(recent) - 1) / (recent[-1][0] - recent[0][0]) if len(recent) > 1 else 0
        values = {
            "rate (Hz)": f"{rate:.1f}",
            "latency (ms)": f"{1e3 * sum(latency for _, latency in recent) / max(len(recent), 1):.1f}",
            "tracks": self._tracks if recent else 0,
            "frame": frame,
            **{f"dropped: {cause}": drops[cause] for cause in DROP_CAUSES},
            **events,
        }
        level, text = DiagnosticStatus.OK, "tracking"
        if silent or now - self._last_tracked > SILENCE:
            level = DiagnosticStatus.ERROR
            text = self._trouble[1] if silent else f"no scan is tracked; {self._trouble[1]}".rstrip("; ")
        elif now - self._trouble[0] < WINDOW:
            level, text = DiagnosticStatus.WARN, self._trouble[1]
        elif not recent:
            level, text = DiagnosticStatus.WARN, "waiting for scans"
        status = DiagnosticStatus(
            level=level,
            name=self._node.get_fully_qualified_name().lstrip("/"),
            message=text,
            hardware_id="none",
            values=[KeyValue(key=key, value=str(value)) for key, value in values.items()],
        )
        message = DiagnosticArray(status=[status])
        message.header.stamp = self._node.get_clock().now().to_msg()
        self._publisher.publish(message)

    def _silence(self, topics: Sequence[str]) -> str:
        offers = [
            (name, info.topic_type)
            for name, _ in self._node.get_topic_names_and_types()
            for info in self._node.get_publishers_info_by_topic(name)[:1]
            if info.node_name != self._node.get_name()
        ]
        lidars = [(name, kind) for name, kind in offers if kind in LIDAR_KINDS]
        others = ", ".join(f"{name} ({kind.rpartition('/')[2]})" for name, kind in lidars) or "none"
        parts = [f"no data on {' or '.join(topics)}", f"Lidar topics with a publisher: {others}"]
        for name, kind in lidars:
            if not is_installed(kind):
                parts.append(f"to read {name}, source the workspace that holds {kind.partition('/')[0]}")
            elif name in topics and kind == CLOUD:
                parts.append(f"if {name} is being sent, its clouds are lost: {remedy(granted_buffer())}")
        return "; ".join([*parts, *unreadable_lidars(offers)])
