"""What the node says about itself: throttled warnings and /diagnostics."""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node

from superellipse_tracker.pipeline import Pipeline
from superellipse_tracker.result import Result
from superellipse_tracker.ros.factory import is_installed
from superellipse_tracker.ros.lidar_input import remedy_for_lost_clouds
from superellipse_tracker.ros.view import View
from superellipse_tracker.sensors.checkup.watch import Watch
from superellipse_tracker.sensors.intake import DROP_CAUSES
from superellipse_tracker.sensors.kinds import CLOUD, LIDAR_KINDS, unreadable_lidars

THROTTLE = 5.0  # s between warnings of one cause; advice is given once
SILENCE = 3.0  # s without a scan before the node says so
WINDOW = 3.0  # s over which rate, latency and the status level are taken


class _Tracked(NamedTuple):
    time: float
    latency: float
    source: str
    due: bool


class Health:
    """`now` is a steady clock, which runs whether or not /clock does.

    Where the scans `may_pause`, as a bag's do, silence is no fault.
    """

    def __init__(self, node: Node, now: Callable[[], float], may_pause: bool) -> None:
        self._node, self._now, self._may_pause = node, now, may_pause
        self._publisher = node.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self._said: dict[str, float] = {}
        self._trouble = -WINDOW, ""
        self._scans: deque[_Tracked] = deque(maxlen=1000)
        self._tracks, self._introduced = 0, set[Watch]()
        self.last_heard = self._last_tracked = now()

    def warn(self, cause: str, text: str) -> None:
        now, advice = self._now(), cause.startswith("advice")
        if not advice:
            self._trouble = now, text
        if cause not in self._said or (now - self._said[cause] >= THROTTLE and not advice):
            self._said[cause] = now
            self._node.get_logger().warning(text)

    def heard(self) -> None:
        now = self._now()
        if now - self.last_heard > SILENCE:  # the first scans after a silence are held, which is no fault
            self._last_tracked = now
        self.last_heard = now

    def tracked(self, result: Result) -> None:
        now, self._tracks = self._now(), len(result.tracks)
        self._scans.append(_Tracked(now, now - result.arrival, result.source, result.due))
        self._last_tracked = now

    def report(self, topics: Sequence[str], pipeline: Pipeline) -> None:
        now, intake, watches = self._now(), pipeline.intake, pipeline.watches
        doubts = [text for watch in watches.values() for text in watch.doubts]
        silent = now - self.last_heard > SILENCE
        paused = silent and self._may_pause
        if silent and not paused:
            self.warn("no data", self._silence(topics))
        recent = [scan for scan in self._scans if now - scan.time < WINDOW]
        values = {
            **_figures([scan for scan in recent if scan.due], intake.drops),
            "tracks": self._tracks if recent else 0,
            **View.of(pipeline).values(),
            **self._findings(next(iter(watches.values()))),
            **pipeline.tracker.events,
        }
        level, text = DiagnosticStatus.OK, "tracking"
        if paused:
            level, text = DiagnosticStatus.WARN, "the source is paused"
        elif silent or now - self._last_tracked > SILENCE:
            level = DiagnosticStatus.ERROR
            text = self._trouble[1] if silent else f"no scan is tracked; {self._trouble[1]}".rstrip("; ")
        elif now - self._trouble[0] < WINDOW:
            level, text = DiagnosticStatus.WARN, "; ".join([*doubts[:1], self._trouble[1]])
        elif not recent:
            level, text = DiagnosticStatus.WARN, "waiting for scans"
        elif doubts:
            level, text = DiagnosticStatus.WARN, doubts[0]
        name = self._node.get_fully_qualified_name().lstrip("/")
        statuses = [_status(level, name, text, "none", values)]
        for topic, channel in intake.channels.items() if "" not in intake.channels else ():
            own, level, text = [s for s in recent if s.source == topic], DiagnosticStatus.OK, "tracking"
            others_go_on = bool(recent) and now - recent[0].time > WINDOW / 2
            if paused or not (own or others_go_on or silent):
                level, text = DiagnosticStatus.WARN, "waiting for scans"
            elif now - channel.heard > SILENCE:
                level, text = DiagnosticStatus.ERROR, f"no data on {topic}"
            elif not own:
                level, text = DiagnosticStatus.ERROR, f"no scan on {topic} is tracked"
            elif watches[topic].doubts:
                level, text = DiagnosticStatus.WARN, watches[topic].doubts[0]
            if not own and others_go_on and not paused:
                self.warn(text, f"{text}: going on with the other sensors")
            values = _figures(own, channel.drops) | self._findings(watches[topic])
            statuses.append(_status(level, f"{name}: {topic}", text, topic, values))
        message = DiagnosticArray(status=statuses)
        message.header.stamp = self._node.get_clock().now().to_msg()
        self._publisher.publish(message)

    def _findings(self, watch: Watch) -> dict[str, str]:
        """The first of a sensor also go to the log."""
        if watch.latest and watch not in self._introduced:
            self._introduced.add(watch)
            self._node.get_logger().info("\n".join(watch.lines(watch.latest)))
        return watch.latest.values() if watch.latest else {}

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
                parts.append(f"if {name} is being sent, its clouds are lost: {remedy_for_lost_clouds()}")
        return "; ".join([*parts, *unreadable_lidars(offers)])


def _figures(scans: Sequence[_Tracked], drops: Counter[str]) -> dict[str, Any]:
    span = scans[-1].time - scans[0].time if scans else 0
    rate = (len(scans) - 1) / span if span else 0
    return {
        "rate (Hz)": f"{rate:.1f}",
        "latency (ms)": f"{1e3 * sum(scan.latency for scan in scans) / max(len(scans), 1):.1f}",
        **{f"dropped: {cause}": drops[cause] for cause in DROP_CAUSES},
    }


def _status(level: bytes, name: str, text: str, hardware: str, values: dict[str, Any]) -> Any:
    items = [KeyValue(key=key, value=str(value)) for key, value in values.items()]
    return DiagnosticStatus(level=level, name=name, message=text, hardware_id=hardware, values=items)
