"""What the node says about itself: throttled warnings and /diagnostics."""

from __future__ import annotations

import time
from collections import Counter, deque
from collections.abc import Sequence

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node

from superellipse_tracker.sensing.intake import DROP_CAUSES
from superellipse_tracker.sensing.placing import LIDAR_KINDS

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
        self.last_heard = time.monotonic()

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

    def report(self, topics: Sequence[str], frame: str, drops: Counter[str], events: Counter[str]) -> None:
        now = time.monotonic()
        if now - self.last_heard > SILENCE:
            self.warn("no data", self._silence(topics))
        recent = [scan for scan in self._scans if now - scan[0] < WINDOW]
        rate = (len(recent) - 1) / (recent[-1][0] - recent[0][0]) if len(recent) > 1 else 0
        values = {
            "rate (Hz)": f"{rate:.1f}",
            "latency (ms)": f"{1e3 * sum(latency for _, latency in recent) / max(len(recent), 1):.1f}",
            "tracks": self._tracks,
            "frame": frame,
            **{f"dropped: {cause}": drops[cause] for cause in DROP_CAUSES},
            **events,
        }
        troubled = now - self._trouble[0] < WINDOW
        status = DiagnosticStatus(
            level=DiagnosticStatus.WARN if troubled else DiagnosticStatus.OK,
            name=self._node.get_fully_qualified_name().lstrip("/"),
            message=self._trouble[1] if troubled else "tracking" if recent else "waiting for scans",
            hardware_id="none",
            values=[KeyValue(key=key, value=str(value)) for key, value in values.items()],
        )
        message = DiagnosticArray(status=[status])
        message.header.stamp = self._node.get_clock().now().to_msg()
        self._publisher.publish(message)

    def _silence(self, topics: Sequence[str]) -> str:
        existing = [
            f"{name} ({info.topic_type.rpartition('/')[2]})"
            for name, kinds in self._node.get_topic_names_and_types()
            if any(kind in LIDAR_KINDS for kind in kinds)
            for info in self._node.get_publishers_info_by_topic(name)[:1]
            if info.node_name != self._node.get_name()
        ]
        others = ", ".join(existing) or "none"
        return f"no data on {' or '.join(topics)}; Lidar topics with a publisher: {others}"
