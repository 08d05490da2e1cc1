"""The tracker as a ROS 2 node."""

from __future__ import annotations

import math
import os
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from statistics import median
from typing import Any

from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from std_srvs.srv import Trigger
from tf2_msgs.msg import TFMessage

from superellipse_tracker.allocation import keep_freed_memory
from superellipse_tracker.errors import printable
from superellipse_tracker.pipeline import Pipeline
from superellipse_tracker.presets import NODE_NAME
from superellipse_tracker.result import Result
from superellipse_tracker.ros import parameters
from superellipse_tracker.ros.audience import Audience
from superellipse_tracker.ros.health import SILENCE, Health
from superellipse_tracker.ros.inputs import follow_region, lidar_inputs
from superellipse_tracker.ros.lidar_input import LidarInput
from superellipse_tracker.ros.outputs import TOPICS, Outputs
from superellipse_tracker.ros.playback import Playback
from superellipse_tracker.ros.remote import Remote
from superellipse_tracker.ros.running import STATIC_TF_QOS, TF_QOS, read_queue, run
from superellipse_tracker.ros.transport import granted_buffer, transport_variables
from superellipse_tracker.sensors.kinds import CLOUD, LASER, is_laser
from superellipse_tracker.sensors.transforms import TransformTree, stamp_of, tf_topics

IDLE_WAIT = 0.05  # s
BACKLOG = 0.3  # s of work that may wait; with more, only the newest scan is tracked, or a player is paused
DISCOVERY = 3.5  # s; Fast DDS announces a process every 3 s, and a newcomer may not find it sooner
RESENDING = 3.5  # s within which Fast DDS sends a player's lost transform again
REPORT_PERIOD = 1.0  # s


class TrackerNode(Node):
    """Callbacks only queue. Each turn takes all that has arrived, then tracks one scan."""

    def __init__(self) -> None:
        super().__init__(NODE_NAME)
        candidates = parameters.declare(self)
        config, self._is_choosing = next(iter(candidates.values())), len(candidates) > 1
        self._inputs, self._listed = lidar_inputs(self)
        self._playback = self._paced_playback()
        self._now, played = self._playback.now if self._playback else time.monotonic, bool(self._playback)
        self._health = Health(self, self._now, may_pause=played or bool(self.get_parameter("viewer").value))
        names, warn = list(self._inputs) if self._listed else [""], self._health.warn
        self._pipeline = Pipeline(config, TransformTree(), warn, self.get_logger().info, names, candidates)
        self._pipeline.intake.grace = RESENDING * played
        parameters.follow(self, self._pipeline.update)
        self._outputs = Outputs(self, self._inputs)

        offered = tf_topics(self.get_fully_qualified_name(), *self._inputs)
        self._tf_subscriptions = []
        # A remapping can make two of them one, which then counts as the deeper.
        for topic in {self.resolve_topic_name(t): t for t in sorted(offered, key=len)}.values():
            on_tf = partial(self._on_tf, topic=topic, static=offered[topic])
            qos = STATIC_TF_QOS if offered[topic] else TF_QOS
            self._tf_subscriptions.append(self.create_subscription(TFMessage, topic, on_tf, qos))
        self._lidars = []
        for topic, kind in self._inputs.items():
            deliver, drop = (
                partial(self._on_scan, topic=topic),
                partial(self._pipeline.intake.drop, name=topic),
            )
            name = topic if self._listed else "scan" if kind == LASER else "points"  # remapped only once
            self._lidars.append(LidarInput(self, name, kind, deliver, drop, played))
        follow_region(self, config.region, self._pipeline.region, warn)
        self.create_service(Trigger, "reset", self._on_reset)

        self._adapted = 0.0
        self._source = ""  # the input in use
        self._busy, self._reported = False, 0.0
        self._costs = deque([0.01] * 5, maxlen=5)  # s; by their median, one stall does not count as overload
        self._spinner = SingleThreadedExecutor()
        self._spinner.add_node(self)
        self.get_logger().info(f"listening on {' and '.join(self._inputs)}")

    def _paced_playback(self) -> Playback | None:
        player, viewer = (self.get_parameter(name).value for name in ("player", "viewer"))
        if not player:
            return None
        remote = Remote(self, player)
        audience = Audience(self, [*self._inputs, *TOPICS, "/tf", "/tf_static"], viewer, DISCOVERY)
        return Playback(remote.call, lambda: remote.is_ready() and audience.is_complete())

    def turn(self) -> bool:
        with self._surviving():
            self._adapt()
            self._drain()
            self._track(self._now())
        if time.monotonic() - self._reported >= REPORT_PERIOD:
            self._reported = time.monotonic()
            self._health.report(list(self._inputs), self._pipeline)
        return True

    def finish(self) -> None:
        """Every scan that has arrived still gets its result."""
        with self._surviving():
            self._read_queues()
        while self._pipeline.holds_scans or self._pipeline.presets.is_waiting:
            with self._surviving():
                self._track(math.inf)
        if self._playback:
            self._outputs.mark_again()
        self._outputs.flush()

    @contextmanager
    def _surviving(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # whatever the input, the node goes on
            self._pipeline.intake.drop("error", f"{type(error).__name__}: {printable(str(error))}")
            self._pipeline.tracker.reset()

    def _adapt(self) -> None:
        if time.monotonic() - self._adapted > IDLE_WAIT:
            self._adapted = time.monotonic()
            for lidar in self._lidars:
                lidar.adapt()

    def _drain(self) -> None:
        """Each spin costs rclpy a new wait set, so the queues are read only once a scan is waiting."""
        self._spinner.spin_once(0.0 if self._busy else IDLE_WAIT)
        if self._pipeline.holds_scans:
            self._read_queues()

    def _read_queues(self) -> None:
        for lidar in self._lidars:
            lidar.read()
        for subscription in self._tf_subscriptions:
            read_queue(subscription)

    def _track(self, now: float) -> None:
        start, intake = time.monotonic(), self._pipeline.intake
        backlog = max(1, int(BACKLOG / median(self._costs))) + int(self._pipeline.presets.arrears)
        if not self._playback:
            intake.skip_to_newest(now, backlog)
        elif now < math.inf:
            self._playback.pace(sum(intake.ready_counts(now).values()), backlog)
        result = self._pipeline.next(now)
        self._busy = result is not None and self._pipeline.holds_scans
        if self._is_choosing and not self._pipeline.presets.candidates:
            self._is_choosing = False
            parameters.show(self, self._pipeline.tracker.config)
        if result:
            self._publish(result)
            self._costs.append(time.monotonic() - start)
            self._health.tracked(result)

    def _publish(self, result: Result) -> None:
        self._outputs.publish_frames(self._pipeline.intake, result)
        kind = LASER if is_laser(result.message) else CLOUD
        topic = result.source or next(topic for topic in self._inputs if self._inputs[topic] == kind)
        self._outputs.publish(result, topic)

    def _on_tf(self, message: Any, *, topic: str, static: bool) -> None:
        for link in () if static else message.transforms:
            self._restamp(link)
        self._pipeline.intake.add_transforms(message, static, topic)

    def _restamp(self, message: Any) -> None:
        if not stamp_of(message):  # a simulated clock that has not started gives no time either
            self._pipeline.intake.restamp(message, self.get_clock().now().nanoseconds or time.time_ns())

    def _on_scan(self, message: Any, *, topic: str) -> None:
        now = self._now()
        if self._listed or self._source in ("", topic) or now - self._health.last_heard > SILENCE:
            self._source = topic
            self._health.heard()
            self._restamp(message)
            self._pipeline.intake.add_scan(message, now, topic if self._listed else "")
        else:
            text = f"both {' and '.join(self._inputs)} are active: using {self._source}, ignoring {topic}"
            text += ". If they are two sensors, name both in scan_topic and points_topic"
            self._health.warn("advice on topics", text)

    def _on_reset(self, _: Any, response: Any) -> Any:
        self._pipeline.tracker.reset()
        self._outputs.clear()
        response.success, response.message = True, "tracks cleared"
        return response


def main() -> int:
    os.environ.update(transport_variables(os.environ, granted_buffer()))
    keep_freed_memory()
    return run(TrackerNode, TrackerNode.finish)
