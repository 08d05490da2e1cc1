"""The node's publishers. All but `tracks` are built only for a subscriber."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from rclpy.duration import Duration
from rclpy.node import Node

from superellipse_tracker.result import Result
from superellipse_tracker.ros.factory import is_installed, make, message_class
from superellipse_tracker.ros.interface import INTERFACE, static_topic
from superellipse_tracker.ros.messages import foreign
from superellipse_tracker.ros.messages.common import header, transform
from superellipse_tracker.ros.messages.cost_grid import cost_grid
from superellipse_tracker.ros.messages.debug_cloud import DebugClouds
from superellipse_tracker.ros.messages.markers import Markers
from superellipse_tracker.ros.messages.objects import object_array, predicted_cloud
from superellipse_tracker.ros.messages.static import without
from superellipse_tracker.ros.messages.tracks import track_array
from superellipse_tracker.ros.running import LATCHED_QOS, STATIC_TF_QOS
from superellipse_tracker.ros.wire import draft, encoded
from superellipse_tracker.scan import SECOND
from superellipse_tracker.sensors.intake import Intake
from superellipse_tracker.sensors.rotations import from_euler

TOPICS = {  # with their queues
    **dict.fromkeys(("tracks", "objects", "markers", "debug_cloud", "detections", "autoware/objects"), 10),
    "predicted_cloud": 2,
    "predicted_cost": LATCHED_QOS,  # as Nav2 asks for maps
}
MARKER_PERIOD = 0.08 * SECOND  # no eye, and no costmap, needs more
CLOUD_SPACING = 1 / 3  # cluster gaps
FLUSH_WAIT = 1.0  # s for each topic's subscribers, at the end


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
            topic: node.create_publisher(message_class(kind), static_topic(topic, own), 5)
            for topic, kind in inputs.items()
        }
        self._frames_out = node.create_publisher(
            message_class("tf2_msgs/TFMessage"), "/tf_static", STATIC_TF_QOS
        )
        self._markers, self._marked, self._debug = Markers(draft), 0, DebugClouds()
        self._links: dict[str, Any] = {}  # on /tf_static, by child
        self._last: tuple[Result, Any] | None = None  # that was due, and its TrackArray

    def publish(self, result: Result, topic: str) -> None:
        """`topic` is the one that the scan came from."""
        if self._static[topic].get_subscription_count():
            self._static[topic].publish(without(make, result.message, result.moving_returns()))
        if result.due:
            self._publish_tracks(result)
        self._offer("debug_cloud", self._debug.cloud, result)

    def _publish_tracks(self, result: Result) -> None:
        config = result.config
        message, tracks, horizon = track_array(draft, result), result.tracks, config.tracking.horizon
        self._last, spacing = (result, message), CLOUD_SPACING * config.segmentation.cluster_gap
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
                self._send("markers", self._markers.array(result, message))
            self._offer("predicted_cost", cost_grid, tracks, top, result.sensor, horizon, spacing)

    def publish_frames(self, intake: Intake, result: Result) -> None:
        """The level frames; and for a viewer, a child of a frame that TF lacks, which it would refuse."""
        links = list(intake.chooser.links)
        if result.frame and self._is_wanted("markers") and not intake.transforms.has(result.frame):
            links.append((result.frame, f"{result.frame}_anchor", from_euler(0, 0, 0, 0, 0, 0)))
        if new := [link for link in links if link[1] not in self._links]:
            self._links |= {link[1]: transform(make, result.stamp_ns, *link) for link in new}
            self._frames_out.publish(make("tf2_msgs/TFMessage", transforms=list(self._links.values())))

    def flush(self) -> None:
        for publisher in (*self._publishers.values(), *self._static.values()):
            publisher.wait_for_all_acked(Duration(seconds=FLUSH_WAIT))

    def clear(self) -> None:
        if self._last:
            self._send("markers", self._markers.cleared(self._last[1].header))
        self._last = None

    def mark_again(self) -> None:
        """A player's clock runs on after its last scan. Markers that are sent once it stands stay."""
        if self._last and self._is_wanted("markers"):
            self._send("markers", self._markers.array(*self._last))

    def _is_wanted(self, topic: str) -> bool:
        return topic in self._publishers and self._publishers[topic].get_subscription_count() > 0

    def _offer(self, topic: str, build: Callable[..., Any], *arguments: Any) -> None:
        if self._is_wanted(topic):
            self._publishers[topic].publish(build(make, *arguments))

    def _send(self, topic: str, drafted: Any) -> None:
        self._publishers[topic].publish(encoded(INTERFACE[topic].kind, drafted))
