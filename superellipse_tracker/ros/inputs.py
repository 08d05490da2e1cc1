"""The Lidars' topics, and the subscriptions to a map and a polygon."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data

from superellipse_tracker.config import RegionConfig
from superellipse_tracker.errors import InputError, printable
from superellipse_tracker.ros.factory import message_class
from superellipse_tracker.ros.lidar_input import SubscriptionEventCallbacks
from superellipse_tracker.ros.running import LATCHED_QOS
from superellipse_tracker.sensors.intake import Warn
from superellipse_tracker.sensors.kinds import CLOUD, LASER, topic_names
from superellipse_tracker.sensors.maps import decode_map
from superellipse_tracker.sensors.region import Region


def lidar_inputs(node: Node) -> tuple[dict[str, str], bool]:
    """Each Lidar topic's type, by its full name; and whether they are listed as sensors of their own."""
    lists = {LASER: node.get_parameter("scan_topic").value, CLOUD: node.get_parameter("points_topic").value}
    listed = [(name, kind) for kind, text in lists.items() for name in topic_names(text)]
    inputs: dict[str, str] = {}
    for name, kind in listed or [("scan", LASER), ("points", CLOUD)]:
        try:
            topic = node.resolve_topic_name(name)
        except Exception:  # rcl's type for this differs between distros
            raise InputError(f"'{printable(name)}' is no valid topic name") from None
        if inputs.setdefault(topic, kind) != kind:
            raise InputError(f"{topic} is given as both a LaserScan and a PointCloud2 topic")
    return inputs, bool(listed)


def follow_region(node: Node, config: RegionConfig, region: Region, warn: Warn) -> None:
    """Listens as to a latched topic and as to a plain one, since neither way hears all publishers."""
    wanted: list[tuple[str, str, Callable[[Any], None]]] = [
        (
            config.map_topic,
            "nav_msgs/OccupancyGrid",
            lambda message: region.add_map(lambda: decode_map(message)),
        ),
        (config.polygon_topic, "geometry_msgs/PolygonStamped", region.add_polygon),
    ]
    for topic, kind, deliver in (item for item in wanted if item[0]):
        try:
            for qos in (LATCHED_QOS, qos_profile_sensor_data):
                quiet = SubscriptionEventCallbacks(use_default_callbacks=False)
                node.create_subscription(message_class(kind), topic, deliver, qos, event_callbacks=quiet)
        except Exception as error:  # no such package, or no valid name
            warn(f"no {kind}", f"'{printable(topic)}' is not used: {printable(str(error))}")
