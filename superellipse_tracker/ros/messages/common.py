"""Small messages. Each builder takes a `Make`, which knows the message classes."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.scan import SECOND
from superellipse_tracker.sensors.cloud import DATATYPES

# make("geometry_msgs/Point", x=1.0) gives that message, with defaults for the other fields.
Make = Callable[..., Any]
FIELD_TYPES = {np.dtype(DATATYPES[number]).name: number for number in range(1, 9)}  # without PCL's own


def time(make: Make, nanoseconds: int, kind: str = "Time") -> Any:
    return make(f"builtin_interfaces/{kind}", sec=nanoseconds // SECOND, nanosec=nanoseconds % SECOND)


def header(make: Make, stamp_ns: int, frame: str) -> Any:
    return make("std_msgs/Header", stamp=time(make, stamp_ns), frame_id=frame)


def point(make: Make, x: float, y: float, z: float, kind: str = "Point") -> Any:
    return make(f"geometry_msgs/{kind}", x=x, y=y, z=z)


def pose(make: Make, x: float = 0.0, y: float = 0.0, z: float = 0.0, yaw: float = 0.0) -> Any:
    turn = make("geometry_msgs/Quaternion", x=0.0, y=0.0, z=math.sin(yaw / 2), w=math.cos(yaw / 2))
    return make("geometry_msgs/Pose", position=point(make, x, y, z), orientation=turn)


def transform(make: Make, stamp_ns: int, parent: str, child: str, values: Array) -> Any:
    """From a translation and a quaternion in one array of seven."""
    x, y, z, *quaternion = map(float, values)
    rigid = make(
        "geometry_msgs/Transform",
        translation=point(make, x, y, z, "Vector3"),
        rotation=make("geometry_msgs/Quaternion", **dict(zip("xyzw", quaternion))),
    )
    top = header(make, stamp_ns, parent)
    return make("geometry_msgs/TransformStamped", header=top, child_frame_id=child, transform=rigid)


def cloud(make: Make, top: Any, columns: dict[str, Array]) -> Any:
    """A PointCloud2 with a field for each column. A type that it lacks becomes float64."""
    columns = {name: c if c.dtype.name in FIELD_TYPES else c.astype(float) for name, c in columns.items()}
    layout: Any = np.dtype([(name, c.dtype.newbyteorder("<")) for name, c in columns.items()], align=True)
    rows, fields = np.zeros(len(columns["x"]), layout), []
    for name, column in columns.items():
        rows[name] = column
        offset, kind = layout.fields[name][1], FIELD_TYPES[column.dtype.name]
        fields.append(make("sensor_msgs/PointField", name=name, offset=offset, datatype=kind, count=1))
    return make(
        "sensor_msgs/PointCloud2",
        header=top,
        height=1,
        width=len(rows),
        fields=fields,
        point_step=layout.itemsize,
        row_step=rows.nbytes,
        data=rows.view(np.uint8),
        is_dense=bool(all(np.isfinite(column).all() for column in columns.values())),
    )
