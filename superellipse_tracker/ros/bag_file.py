"""A bag as rosbag2 sees it. The launch file cannot use the command line's readers, which come from pip."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

import rosbag2_py
from rclpy.qos import QoSProfile
from rclpy.serialization import deserialize_message

from superellipse_tracker.errors import InputError, printable
from superellipse_tracker.ros.factory import make, message_class
from superellipse_tracker.ros.messages.livox import livox_cloud
from superellipse_tracker.ros.play_command import Abilities
from superellipse_tracker.ros.survey import Recording, Topic
from superellipse_tracker.scan import SECOND
from superellipse_tracker.sensors.kinds import LIVOX_KINDS


def abilities() -> Abilities:
    options = rosbag2_py.PlayOptions()
    has_progress_bar = hasattr(options, "progress_bar_update_rate")
    try:
        options.topic_qos_profile_overrides = {"any": QoSProfile(depth=1)}
    except (RuntimeError, TypeError):
        return Abilities(has_progress_bar, takes_qos=False)
    return Abilities(has_progress_bar, takes_qos=True)


def open_bag(path: Path) -> Recording:
    metadata = _metadata(path)
    topics = list(map(_topic, metadata.topics_with_message_count))
    by_name = {topic.as_recorded: topic for topic in topics}

    def read(names: Collection[str]) -> Iterator[tuple[str, float, Any]]:
        packed = metadata.compression_format
        reader = rosbag2_py.SequentialCompressionReader() if packed else rosbag2_py.SequentialReader()
        reader.open(rosbag2_py.StorageOptions(str(path), ""), rosbag2_py.ConverterOptions("", ""))
        reader.set_filter(rosbag2_py.StorageFilter(topics=[t.as_recorded for t in topics if t.name in names]))
        while reader.has_next():
            name, data, time = reader.read_next()
            try:
                message = _decoded(data, by_name[name].kind)
            except Exception:  # damaged bytes fail in many ways, and the node counts them
                continue
            yield by_name[name].name, time / SECOND, message

    return Recording(str(path), topics, read)


def _topic(entry: Any) -> Topic:
    name, kind = entry.topic_metadata.name, entry.topic_metadata.type
    return Topic("/" + name.removeprefix("/"), kind, entry.message_count, not name.startswith("/"))


def _decoded(data: bytes, kind: str) -> Any:
    return livox_cloud(make, data) if kind in LIVOX_KINDS else deserialize_message(data, message_class(kind))


def _metadata(path: Path) -> Any:
    if not path.exists():
        raise InputError(f"there is no bag at {path}")
    try:
        return rosbag2_py.Info().read_metadata(str(path), "")
    except RuntimeError as error:
        raise InputError(
            f"`ros2 bag play` cannot open {path}: {printable(str(error))}. For a ROS 1 bag or any other "
            "recording, `superellipse-tracker track RECORDING --output NAME.mcap` makes one that it can"
        ) from None
