"""Writes ROS 2 messages to an MCAP file, with their definitions."""

from __future__ import annotations

from typing import Any, BinaryIO

import yaml
from mcap.writer import Writer

from superellipse_tracker.io.typestore import typestore

RELIABLE, TRANSIENT_LOCAL, VOLATILE = 1, 1, 2  # as numbers, which every rosbag2 reads
FOREVER = {"sec": 9223372036, "nsec": 854775807}


class BagWriter:
    def __init__(self, file: BinaryIO) -> None:
        self._writer = Writer(file)
        self._writer.start(profile="ros2", library="superellipse_tracker")
        self._schemas: dict[str, int] = {}
        self._channels: dict[str, int] = {}

    def write(self, topic: str, time: int, message: Any) -> None:
        store, kind, time = typestore("cdr"), message.__msgtype__, max(time, 0)
        if kind not in self._schemas:
            definition = store.generate_msgdef(kind, ros_version=2)[0]
            self._schemas[kind] = self._writer.register_schema(kind, "ros2msg", definition.encode())
        if topic not in self._channels:
            metadata = {"offered_qos_profiles": _qos(topic), "topic_type_hash": store.hash_rihs01(kind)}
            self._channels[topic] = self._writer.register_channel(topic, "cdr", self._schemas[kind], metadata)
        self._writer.add_message(self._channels[topic], time, bytes(store.serialize_cdr(message, kind)), time)

    def finish(self) -> None:
        self._writer.finish()


def _qos(topic: str) -> str:
    profile = {
        "history": 1,
        "depth": 10,
        "reliability": RELIABLE,
        "durability": TRANSIENT_LOCAL if topic == "/tf_static" else VOLATILE,
        "deadline": dict(FOREVER),
        "lifespan": dict(FOREVER),
        "liveliness": 1,
        "liveliness_lease_duration": dict(FOREVER),
        "avoid_ros_namespace_conventions": False,
    }
    return yaml.safe_dump([profile], sort_keys=False)
