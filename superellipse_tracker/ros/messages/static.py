"""A Lidar's own message without some of its returns."""

from __future__ import annotations

from typing import Any

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.ros.messages.common import Make
from superellipse_tracker.sensors.cloud import DATATYPES, row_step_of
from superellipse_tracker.sensors.kinds import is_laser

LASER_FIELDS = (
    *("header", "angle_min", "angle_max", "angle_increment", "time_increment", "scan_time"),
    *("range_min", "range_max", "intensities"),
)
CLOUD_FIELDS = ("header", "fields", "is_bigendian", "point_step")


def without(make: Make, message: Any, removed: Array) -> Any:
    """A laser's beams become NaN, which shows nothing; inf would show free space.

    An organised cloud keeps its layout in the same way, and any other loses the points.
    """
    if is_laser(message):
        ranges = np.array(message.ranges, np.float32)
        ranges[removed] = np.nan
        return make("sensor_msgs/LaserScan", ranges=ranges, **{n: getattr(message, n) for n in LASER_FIELDS})
    if not len(removed):
        return message
    height, step, data = message.height, message.point_step, np.frombuffer(message.data, np.uint8)
    points = np.ndarray((height, message.width, step), np.uint8, data, 0, (row_step_of(message), step, 1))
    points, dense = points.copy().reshape(-1, step), message.is_dense
    places = {
        field.offset: DATATYPES[field.datatype] for field in message.fields if field.name in ("x", "y", "z")
    }
    if height > 1 and all(kind.startswith("f") for kind in places.values()):
        for offset, kind in places.items():
            blank = np.array([np.nan], (">" if message.is_bigendian else "<") + kind).view(np.uint8)
            points[removed, offset : offset + len(blank)] = blank
        dense = False
    else:
        points, height = np.delete(points, removed, axis=0), 1
    layout = {"height": height, "width": len(points) // height, "row_step": points.size // height}
    kept = {name: getattr(message, name) for name in CLOUD_FIELDS}
    return make("sensor_msgs/PointCloud2", data=points.ravel(), is_dense=dense, **layout, **kept)
