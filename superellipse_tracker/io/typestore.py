"""ROS message types without ROS: the few that are read, and those that are written."""

from __future__ import annotations

from functools import cache
from typing import Any

import numpy as np
from rosbags.interfaces import Nodetype
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

from superellipse_tracker.data import data_file
from superellipse_tracker.errors import InputError, printable
from superellipse_tracker.io.bags.base import Record
from superellipse_tracker.ros.messages.livox import livox_cloud
from superellipse_tracker.sensors.kinds import LIVOX_KINDS, OUSTER_KINDS, VELODYNE_KIND

TF_KIND = "tf2_msgs/msg/TFMessage"
TF_KINDS = (TF_KIND, "tf/msg/tfMessage")  # the same layout
OWN_KINDS = ("Track", "TrackArray", "NamedValue", "PredictedPose", "PredictedPath", "Object", "ObjectArray")
PACKET_FIELDS = {
    "velodyne_msgs/msg/VelodynePacket": "builtin_interfaces/Time stamp\nuint8[1206] data",
    VELODYNE_KIND: "std_msgs/Header header\nvelodyne_msgs/VelodynePacket[] packets",
    **dict.fromkeys(OUSTER_KINDS, "uint8[] buf"),
}


@cache
def typestore(encoding: str) -> Typestore:
    """These layouts are the same in every distro, so a bag's own definitions are not needed."""
    if encoding == "cdr":
        store = get_typestore(Stores.ROS2_IRON)  # the newest that the rosbags of ouster-sdk knows
        added = {f"superellipse_tracker/msg/{n}": data_file("msg", f"{n}.msg").read_text() for n in OWN_KINDS}
    else:
        store = get_typestore(Stores.ROS1_NOETIC)
        added = {TF_KIND: "geometry_msgs/TransformStamped[] transforms"}
    for kind, text in (added | PACKET_FIELDS).items():
        store.register(get_types_from_msg(text, kind))
    return store


def deserialize(record: Record) -> Any:
    """A Livox message comes as a PointCloud2."""
    topic = record.topic
    if record.make:
        return record.make()
    if topic.kind in LIVOX_KINDS:
        return livox_cloud(make, record.data, topic.encoding)
    kind, store = TF_KIND if topic.kind in TF_KINDS else topic.kind, typestore(topic.encoding)
    try:
        read = store.deserialize_cdr if topic.encoding == "cdr" else store.deserialize_ros1
        return read(record.data, kind)
    except Exception:  # damaged bytes fail in many ways
        raise InputError(f"a message on {printable(topic.name)} is no valid {kind}") from None


def make(kind: str, /, **fields: Any) -> Any:
    """A ROS 2 message, with zeros and empty values in the fields that are not given."""
    kind = kind.replace("/", "/msg/")
    return typestore("cdr").types[kind](**_defaults(kind) | fields)


@cache
def _defaults(kind: str) -> dict[str, Any]:
    return {name: _default(*field) for name, field in typestore("cdr").get_msgdef(kind).fields}


def _default(node: Nodetype, detail: Any) -> Any:
    if node == Nodetype.NAME:
        return make(detail.replace("/msg/", "/"))
    if node == Nodetype.BASE:
        return "" if detail[0] == "string" else np.zeros((), detail[0]).item()
    (item_node, item), length = detail
    if item_node == Nodetype.BASE and item[0] != "string":
        return np.zeros(length if node == Nodetype.ARRAY else 0, item[0])
    return []
