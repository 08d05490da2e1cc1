"""The node's publishers. All but `tracks` are built only for a subscriber."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from rclpy.node import Node

from superellipse_tracker.messages import foreign
from superellipse_tracker.messages.common import header, transform
from superellipse_tracker.messages.cost_grid import cost_grid
from superellipse_tracker.messages.debug_cloud import debug_cloud
from superellipse_tracker.messages.markers import Markers
from superellipse_tracker.messages.objects import object_array, predicted_cloud
from superellipse_tracker.messages.static import without
from superellipse_tracker.messages.tracks import track_array
from superellipse_tracker.result import Result
from superellipse_tracker.ros.factory import is_installed, make, message_class
from superellipse_tracker.ros.interface import INTERFACE
from superellipse_tracker.ros.running import LATCHED_QOS, STATIC_TF_QOS
from superellipse_tracker.ros.wire import draft, encoded
from superellipse_tracker.scan import SECOND

TOPICS = {  # with their queues
    **dict.fromkeys(("tracks", "objects", "markers", "detections", "autoware/objects"), 10),
    **dict.fromkeys(("predicted_cloud", "debug_cloud"), 2),
    "predicted_cost": LATCHED_QOS,  # as Nav2 asks for maps
}
MARKER_PERIOD = 0.08 * SECOND  # no eye, and no costmap, needs more
CLOUD_SPACING = 1 / 3  # cluster gaps


class Outputs:
    def __init__(self, node: Node, inputs: Mapping[str, str]) -> None:
        """`inputs` gives each Lidar topic's type."""
        self._publishers = {
            topic: node.create_publisher(message_class(kind), topic, queue)
            for topic, queue in TOPICS.items()
            if is_installed(kind := INTERFACE[topic].kind)
        }
        own = node.get_namespace().rstrip("/") + "/"
        self._static = {
            topic: node.create_publisher(
                message_class(kind), "static/" + topic.removeprefix(own).lstrip("/"), 5
            )
            for topic, kind in inputs.items()
        }
        self._frames_out = node.create_publisher(
            message_class("tf2_msgs/TFMessage"), "/tf_static", STATIC_TF_QOS
        )
        self._markers, self._marked, self._levels = Markers(draft), 0, 0
        self._header: Any = None

    def publish(self, result: Result, topic: str) -> None:
        """`topic` is the one that the scan came from."""
        if self._static[topic].get_subscription_count():
            self._static[topic].publish(without(make, result.message, result.moving_returns()))
        self._offer("debug_cloud", debug_cloud, result)
        if not result.due:
            return
        config = result.config
        message, tracks, horizon = track_array(draft, result), result.tracks, config.tracking.horizon
        self._header, spacing = message.header, CLOUD_SPACING * config.segmentation.cluster_gap
        self._send("tracks", message)
        if self._is_wanted("objects"):
            self._send("objects", object_array(draft, tracks, message, horizon))
        top = header(make, result.stamp_ns, result.frame)
        self._offer("detections", foreign.detection_array, tracks, top)
        self._offer("autoware/objects", foreign.tracked_objects, tracks, top)
        self._offer("predicted_cloud", predicted_cloud, tracks, top, horizon, spacing)
        if abs(result.stamp_ns - self._marked) >= MARKER_PERIOD:
            self._marked = result.stamp_ns
            if self._is_wanted("markers"):
                self._send("markers", self._markers.array(tracks, message, config))
            self._offer("predicted_cost", cost_grid, tracks, top, result.sensor, horizon, spacing)

    def publish_level_frames(self, links: Sequence[tuple], stamp: int) -> None:
        if len(links) > self._levels:
            self._levels, transforms = len(links), [transform(make, stamp, *link) for link in links]
            self._frames_out.publish(make("tf2_msgs/TFMessage", transforms=transforms))

    def clear(self) -> None:
        if self._header:
            self._send("markers", self._markers.cleared(self._header))

    def _is_wanted(self, topic: str) -> bool:
        return topic in self._publishers and self._publishers[topic].get_subscription_count() > 0

    def _offer(self, topic: str, build: Callable[..., Any], *arguments: Any) -> None:
        if self._is_wanted(topic):
            self._publishers[topic].publish(build(make, *arguments))

    def _send(self, topic: str, drafted: Any) -> None:
        self._publishers[topic].publish(encoded(INTERFACE[topic].kind, drafted))
