"""ROS message types without ROS: the few that are read, and those that are written."""

from __future__ import annotations

from functools import cache
from typing import Any

from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

from superellipse_tracker.errors import InputError, printable
from superellipse_tracker.replay.bags.base import Record

LIDAR_KINDS = ("sensor_msgs/msg/LaserScan", "sensor_msgs/msg/PointCloud2")
TF_KIND = "tf2_msgs/msg/TFMessage"
TF_KINDS = (TF_KIND, "tf/msg/tfMessage")  # the same layout


@cache
def typestore(encoding: str) -> Typestore:
    """These layouts are the same in every distro, so a bag's own definitions are not needed."""
    if encoding == "cdr":
        return get_typestore(Stores.ROS2_JAZZY)
    store = get_typestore(Stores.ROS1_NOETIC)
    store.register(get_types_from_msg("geometry_msgs/TransformStamped[] transforms", TF_KIND))
    return store


def deserialize(record: Record) -> Any:
    topic = record.topic
    kind, store = TF_KIND if topic.kind in TF_KINDS else topic.kind, typestore(topic.encoding)
    try:
        read = store.deserialize_cdr if topic.encoding == "cdr" else store.deserialize_ros1
        return read(record.data, kind)
    except Exception:  # damaged bytes fail in many ways
        raise InputError(f"a message on {printable(topic.name)} is no valid {kind}") from None
