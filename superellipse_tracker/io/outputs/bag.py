"""The node's main outputs as a ROS 2 bag, with the scans and transforms they came from."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, BinaryIO

from superellipse_tracker.io.bags.base import Record
from superellipse_tracker.io.bags.writer import BagWriter
from superellipse_tracker.io.mounts import Mount
from superellipse_tracker.io.topics import STATIC, is_static
from superellipse_tracker.io.typestore import make
from superellipse_tracker.result import Result
from superellipse_tracker.ros.messages.common import transform
from superellipse_tracker.ros.messages.debug_cloud import DebugClouds
from superellipse_tracker.ros.messages.markers import Markers
from superellipse_tracker.ros.messages.objects import object_array
from superellipse_tracker.ros.messages.static import without
from superellipse_tracker.ros.messages.tracks import track_array
from superellipse_tracker.sensors.kinds import LIDAR_KINDS
from superellipse_tracker.sensors.transforms import frame_name


class BagOutput:
    """Frames lose a leading slash, which ROS 2 refuses."""

    def __init__(self, file: BinaryIO, mounts: Sequence[Mount], levels: Sequence[Mount]) -> None:
        """`levels` is the growing list of the level frames that the tracker adds."""
        self._levels = levels
        self._writer, self._markers, self._debug = BagWriter(file), Markers(make), DebugClouds()
        given = [
            transform(make, 0, frame_name(parent), frame_name(child), pose) for parent, child, pose in mounts
        ]
        self._static = {item.child_frame_id: item for item in given}
        self._time: int | None = None

    def copy(self, record: Record, message: Any) -> None:
        is_first, self._time = self._time is None, record.time
        is_scan = record.topic.kind in LIDAR_KINDS
        for item in [message] if is_scan else message.transforms:
            item.header.frame_id = frame_name(item.header.frame_id)
            if not is_scan:
                item.child_frame_id = frame_name(item.child_frame_id)
        static = not is_scan and is_static(record.topic)
        if static:
            self._static |= {item.child_frame_id: item for item in message.transforms}
        if self._static and (static or is_first):  # all in each, as a late subscriber gets only the last
            self._write_static()
        if is_scan:
            self._write(record.topic.name, message)
        elif not static and message.transforms:
            self._write("/tf", make("tf2_msgs/TFMessage", transforms=message.transforms))

    def add(self, result: Result) -> None:
        self._write(STATIC + result.source, without(make, result.message, result.moving_returns()))
        self._write("/debug_cloud", self._debug.cloud(make, result))
        if not result.due:
            return
        for parent, child, pose in self._levels:
            if child not in self._static:
                self._static[child] = transform(make, 0, parent, child, pose)
                self._write_static()
        message = track_array(make, result)
        self._write("/tracks", message)
        self._write("/objects", object_array(make, result.tracks, message, result.config.tracking.horizon))
        self._write("/markers", self._markers.array(result, message))

    def finish(self) -> None:
        self._writer.finish()

    def _write_static(self) -> None:
        self._write("/tf_static", make("tf2_msgs/TFMessage", transforms=list(self._static.values())))

    def _write(self, topic: str, message: Any) -> None:
        self._writer.write(topic, self._time or 0, message)
