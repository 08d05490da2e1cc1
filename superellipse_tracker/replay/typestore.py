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
from superellipse_tracker.messages.livox import livox_cloud
from superellipse_tracker.replay.bags.base import Record
from superellipse_tracker.sensing.kinds import LIVOX_KINDS

TF_KIND = "tf2_msgs/msg/TFMessage"
TF_KINDS = (TF_KIND, "tf/msg/tfMessage")  # the same layout
OWN_KINDS = ("Track", "TrackArray", "NamedValue", "PredictedPose", "PredictedPath", "Object", "ObjectArray")


@cache
def typestore(encoding: str) -> Typestore:
    """These layouts are the same in every distro, so a bag's own definitions are not needed."""
    if encoding == "cdr":
        store = get_typestore(Stores.ROS2_JAZZY)
        for name in OWN_KINDS:
            text = data_file("msg", f"{name}.msg").read_text()
            store.register(get_types_from_msg(text, f"superellipse_tracker/msg/{name}"))
        return store
    store = get_typestore(Stores.ROS1_NOETIC)
    store.register(get_types_from_msg("geometry_msgs/TransformStamped[] transforms", TF_KIND))
    return store


def deserialize(record: Record) -> Any:
    """A Livox message comes as a PointCloud2."""
    topic = record.topic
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
    return {name: _default(*field) for name, field in typestore("cdr").fielddefs[kind][1]}


def _default(node: Nodetype, detail: Any) -> Any:
    if node == Nodetype.NAME:
        return make(detail.replace("/msg/", "/"))
    if node == Nodetype.BASE:
        return "" if detail[0] == "string" else np.zeros((), detail[0]).item()
    (item_node, item), length = detail
    if item_node == Nodetype.BASE and item[0] != "string":
        return np.zeros(length if node == Nodetype.ARRAY else 0, item[0])
    return []
