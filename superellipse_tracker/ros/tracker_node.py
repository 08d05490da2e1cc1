"""The tracker as a ROS 2 node."""

from __future__ import annotations

import os
import time
from functools import partial
from typing import Any

from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import LaserScan
from std_srvs.srv import Trigger
from tf2_msgs.msg import TFMessage

from superellipse_tracker.allocation import keep_freed_memory
from superellipse_tracker.errors import printable
from superellipse_tracker.pipeline import Pipeline
from superellipse_tracker.presets import NODE_NAME
from superellipse_tracker.result import Result
from superellipse_tracker.ros import parameters
from superellipse_tracker.ros.health import SILENCE, Health
from superellipse_tracker.ros.inputs import CloudInput, follow_region, lidar_inputs
from superellipse_tracker.ros.outputs import Outputs
from superellipse_tracker.ros.running import STATIC_TF_QOS, TF_QOS, run
from superellipse_tracker.ros.transport import granted_buffer, transport_variables
from superellipse_tracker.sensing.kinds import CLOUD, LASER, is_laser
from superellipse_tracker.sensing.transforms import TransformTree, stamp_of, tf_topics

IDLE_WAIT = 0.05  # s
LONGEST_DRAIN = 0.1  # s of taking messages before a scan is tracked regardless
BACKLOG = 0.3  # s of work that may wait; with more, only the newest scan is tracked
REPORT_PERIOD = 1.0  # s


class TrackerNode(Node):
    """Callbacks only queue. Each turn takes all that has arrived, then tracks one scan."""

    def __init__(self) -> None:
        super().__init__(NODE_NAME)
        self._health, candidates = Health(self), parameters.declare(self)
        config, self._is_choosing = next(iter(candidates.values())), len(candidates) > 1
        self._inputs, self._listed = lidar_inputs(self)
        names, warn = list(self._inputs) if self._listed else [""], self._health.warn
        self._pipeline = Pipeline(config, TransformTree(), warn, self.get_logger().info, names, candidates)
        parameters.follow(self, self._pipeline.update)
        self._outputs = Outputs(self, self._inputs)

        offered = tf_topics(self.get_fully_qualified_name(), *self._inputs)
        # A remapping can make two of them one, which then counts as the deeper.
        for topic in {self.resolve_topic_name(t): t for t in sorted(offered, key=len)}.values():
            on_tf = partial(self._on_tf, topic=topic, static=offered[topic])
            self.create_subscription(TFMessage, topic, on_tf, STATIC_TF_QOS if offered[topic] else TF_QOS)
        self._clouds = []
        for topic, kind in self._inputs.items():
            deliver = partial(self._on_scan, topic=topic)
            name = topic if self._listed else "scan" if kind == LASER else "points"  # remapped only once
            if kind == LASER:
                self.create_subscription(LaserScan, name, deliver, qos_profile_sensor_data)
            else:
                drop = partial(self._pipeline.intake.drop, name=topic)
                self._clouds.append(CloudInput(self, name, deliver, drop))
        follow_region(self, config.region, self._pipeline.region, warn)
        self.create_service(Trigger, "reset", self._on_reset)

        self._adapted = 0.0
        self._source = ""  # the input in use
        self._received, self._busy, self._cost, self._reported = 0, False, 0.01, 0.0
        self._spinner = SingleThreadedExecutor()
        self._spinner.add_node(self)
        self.get_logger().info(f"listening on {' and '.join(self._inputs)}")

    def turn(self) -> bool:
        try:
            self._adapt()
            self._drain()
            self._track()
        except Exception as error:  # whatever the input, the node goes on
            self._pipeline.intake.drop("error", f"{type(error).__name__}: {printable(str(error))}")
            self._pipeline.tracker.reset()
        if time.monotonic() - self._reported >= REPORT_PERIOD:
            self._reported = time.monotonic()
            self._health.report(list(self._inputs), self._pipeline)
        return True

    def _adapt(self) -> None:
        if time.monotonic() - self._adapted > IDLE_WAIT:
            self._adapted = time.monotonic()
            for cloud_input in self._clouds:
                cloud_input.adapt()

    def _drain(self) -> None:
        """Each spin costs rclpy a new wait set, so it hurries only while a scan is waiting."""
        deadline, idle = time.monotonic() + LONGEST_DRAIN, 0
        self._spinner.spin_once(0.0 if self._busy else IDLE_WAIT)
        # rclpy ends each round of ready callbacks with an empty spin, so only two in a row mean none.
        while self._pipeline.holds_scans and idle < 2 and time.monotonic() < deadline:
            before = self._received
            self._spinner.spin_once(0.0)
            idle = idle + 1 if self._received == before else 0

    def _track(self) -> None:
        start = time.monotonic()
        backlog = max(1, int(BACKLOG / self._cost)) + int(self._pipeline.presets.arrears)
        self._pipeline.intake.skip_to_newest(start, backlog)
        result = self._pipeline.next(start)
        self._busy = result is not None and self._pipeline.holds_scans
        if self._is_choosing and not self._pipeline.presets.candidates:
            self._is_choosing = False
            parameters.show(self, self._pipeline.tracker.config)
        if result:
            self._publish(result)
            self._cost += (time.monotonic() - start - self._cost) / 4
            self._health.tracked(result)

    def _publish(self, result: Result) -> None:
        self._outputs.publish_level_frames(self._pipeline.intake.chooser.links, result.stamp_ns)
        kind = LASER if is_laser(result.message) else CLOUD
        topic = result.source or next(topic for topic in self._inputs if self._inputs[topic] == kind)
        self._outputs.publish(result, topic)

    def _on_tf(self, message: Any, *, topic: str, static: bool) -> None:
        self._received += 1
        for link in () if static else message.transforms:
            self._restamp(link)
        self._pipeline.intake.add_transforms(message, static, topic)

    def _restamp(self, message: Any) -> None:
        if not stamp_of(message):  # a simulated clock that has not started gives no time either
            self._pipeline.intake.restamp(message, self.get_clock().now().nanoseconds or time.time_ns())

    def _on_scan(self, message: Any, *, topic: str) -> None:
        self._received += 1
        now = time.monotonic()
        if self._listed or self._source in ("", topic) or now - self._health.last_heard > SILENCE:
            self._source, self._health.last_heard = topic, now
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
    return run(TrackerNode)
