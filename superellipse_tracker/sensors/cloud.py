"""sensor_msgs/PointCloud2, from rclpy or from a bag."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.errors import InputError, printable
from superellipse_tracker.scan import SECOND, check_point_count
from superellipse_tracker.sensors.returns import SWEEP_TIMES, Returns
from superellipse_tracker.sensors.transforms import stamp_of

# PointField's numbers; 9 and 10 are PCL's.
DATATYPES = dict(enumerate(["i1", "u1", "i2", "u2", "i4", "u4", "f4", "f8", "i8", "u8"], start=1))
TIME_FIELDS = ("t", "time", "timestamp", "time_stamp", "offset_time", "time_offset", "timestamps")
INTENSITY_FIELDS = ("intensity", "intensities", "i", "remission", "reflectivity", "reflectance", "signal")
TIME_UNITS = (1.0, 1e-3, 1e-6, 1e-9)  # s; a sweep's length tells them apart


def decode_cloud(message: Any) -> Returns:
    """Leaves out points that are not finite or all zero, whatever `is_dense` says."""
    count = int(message.height) * int(message.width)
    check_point_count(count)
    if not count:
        return Returns(np.zeros((0, 3)))
    fields = {field.name: field for field in message.fields}
    if "x" not in fields or "y" not in fields:
        raise InputError(f"PointCloud2 has no x and y; its fields: {printable(', '.join(fields))}")
    columns = [_column(message, fields[name]) for name in ("xyz" if "z" in fields else "xy")]
    coordinates = np.empty((3, count), np.result_type(np.float32, *columns))  # single, if that loses nothing
    with np.errstate(invalid="ignore"):
        coordinates[0], coordinates[1], coordinates[2] = columns if len(columns) == 3 else [*columns, 0]
        real = np.isfinite(coordinates).all(0) & (coordinates != 0).any(0)
        points = coordinates if real.all() else coordinates.compress(real, axis=1)
        returns = Returns(points.T, real=real)
        try:
            returns.times = _point_times(message, fields, real)
        except InputError as error:  # the points are good without their times
            returns.advice = f"the points' times are not used: {error}"
    return returns


def intensities(message: Any) -> Array | None:
    """Of all its points; None without a field of them that can be read."""
    fields = {field.name.lower(): field for field in message.fields}
    for name in (name for name in INTENSITY_FIELDS if name in fields):
        with suppress(InputError):
            return _column(message, fields[name])
    return None


def row_step_of(message: Any) -> int:
    """Drivers leave `row_step` at 0, or as it was before they filtered the cloud."""
    packed = int(message.width) * int(message.point_step)
    return packed if len(message.data) == int(message.height) * packed else max(int(message.row_step), packed)


def _column(message: Any, field: Any) -> Array:
    name, height, width = printable(field.name), int(message.height), int(message.width)
    if field.datatype not in DATATYPES:
        raise InputError(f"PointCloud2 field '{name}' has the unknown datatype {field.datatype}")
    kind = np.dtype((">" if message.is_bigendian else "<") + DATATYPES[field.datatype])
    if name in TIME_FIELDS and kind.kind in "iu" and field.count * kind.itemsize == 8:
        kind = np.dtype(f"{'>' if message.is_bigendian else '<'}{kind.kind}8")  # for want of a 64-bit type
    point_step, data = int(message.point_step), np.frombuffer(message.data, np.uint8)
    if field.offset + kind.itemsize > point_step:
        raise InputError(f"PointCloud2 field '{name}' ends beyond its point_step of {point_step}")
    row_step = row_step_of(message)
    needed = (height - 1) * row_step + width * point_step
    if len(data) < needed:
        raise InputError(f"PointCloud2 of {height} x {width} points has {len(data)} bytes, not {needed}")
    return np.ndarray((height, width), kind, data, field.offset, (row_step, point_step)).reshape(-1)


def _point_times(message: Any, fields: dict[str, Any], real: Array) -> Array | None:
    """Seconds from the stamp, if a field gives believable offsets or absolute times."""
    name = next((name for name in TIME_FIELDS if name in fields), None)
    if name is not None:
        values = _column(message, fields[name])[real].astype(float)
    elif "time_sec" in fields and "time_nsec" in fields:
        name = "time_sec"
        values = (_column(message, fields[name]) + _column(message, fields["time_nsec"]) * 1e-9)[real]
    else:
        return None
    span = np.ptp(values) if len(values) else 0.0
    for unit in TIME_UNITS:
        if SWEEP_TIMES[0] <= span * unit <= SWEEP_TIMES[1]:
            for times in (values * unit, values * unit - stamp_of(message) / SECOND):
                if np.abs(times).max() <= SWEEP_TIMES[1]:
                    return times
    if span == 0:  # all at one instant
        return None
    raise InputError(
        f"the field '{name}' runs from {values.min():.12g} to {values.max():.12g}, "
        "which is no sweep near the header's stamp"
    )
