"""What the tracker is given."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from numbers import Integral, Real

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.errors import InputError, printable

SECOND = 1_000_000_000  # ns
LAST_SECOND = 2**31  # of a stamp in ROS
MAX_POINTS = 5_000_000  # twenty times a 128-beam Lidar's sweep
MAX_COORDINATE = 1e8  # m; ten times the largest UTM northing
SHORT_RANGE = 20.0  # m; a laser with no more reach is made for indoors
JUMP_BACK = SECOND  # a stamp further back than this is a new start; a nearer one is only late


@dataclass(frozen=True, eq=False)
class Scan:
    """One sweep of a Lidar, in the tracking frame. That frame has z up, and may move with the sensor.

    Attributes:
        stamp_ns: The sweep's time in nanoseconds. A float is taken as the integer that it stands for.
        points: (N, 3) or (N, 2) returns in m. Those that are not finite are ignored.
        sensor_pose: (4, 4) transform from the sensor's frame to the tracking frame.
        misses: (K, 3) or (K, 2) ends of the beams that hit nothing, at the range limit. Only a
            planar scanner knows these; giving them, even as an empty array, says that it is one.
        times: (N,) seconds from the stamp to each return, where known.
        source: The sensor's name, where there are several.
        twist: (6,) the sensor's velocity in m/s and its rate of turn in rad/s, along the tracking
            frame's axes. Give it where `points` are placed by the pose at the stamp alone.
        odometry: Whether `sensor_pose` is known to follow the sensor over the ground, so that a pose
            that stays the same means rest. A pose that has changed before is taken so anyway.
    """

    stamp_ns: int
    points: Array
    sensor_pose: Array = field(default_factory=lambda: np.eye(4))
    misses: Array | None = None
    times: Array | None = None
    source: str = ""
    twist: Array | None = None
    odometry: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "stamp_ns", _nanoseconds(self.stamp_ns))
        pose = np.asarray(self.sensor_pose, float)
        if pose.shape != (4, 4) or not (np.abs(pose) < MAX_COORDINATE).all():
            raise InputError(f"sensor_pose must be a 4 x 4 matrix within {MAX_COORDINATE:g} m")
        object.__setattr__(self, "sensor_pose", pose)
        object.__setattr__(self, "points", self._in_space("points", self.points))
        if self.misses is not None:
            object.__setattr__(self, "misses", self._in_space("misses", self.misses))
        if self.times is not None:
            times = np.asarray(self.times, float)
            if times.shape != (len(self.points),) or not (np.abs(times) <= 1).all():
                raise InputError("times must give each point a time within 1 s of the stamp")
            object.__setattr__(self, "times", times)
        if self.twist is not None:
            twist = np.asarray(self.twist, float)
            if twist.shape != (6,) or not (np.abs(twist) < MAX_COORDINATE).all():
                raise InputError("twist must be six finite numbers")
            object.__setattr__(self, "twist", twist)

    def _in_space(self, name: str, given: Array) -> Array:
        points = np.asarray(given, float)
        if points.size == 0:
            return np.zeros((0, 3))
        if points.ndim != 2 or points.shape[1] not in (2, 3):
            raise InputError(f"{name} must have shape (N, 2) or (N, 3), not {points.shape}")
        check_point_count(len(points))
        if points.shape[1] == 2:
            return np.column_stack([points, np.full(len(points), self.sensor_pose[2, 3])])
        return points

    @property
    def sensor(self) -> complex:
        """The sensor's place in the plane."""
        return complex(self.sensor_pose[0, 3], self.sensor_pose[1, 3])

    @property
    def sensor_yaw(self) -> float:
        return math.atan2(self.sensor_pose[1, 0], self.sensor_pose[0, 0])


def _nanoseconds(stamp: object) -> int:
    """Python's own integer, in which a difference of 1 ns is never lost and none overflows."""
    if isinstance(stamp, Integral):
        return int(stamp)
    if not isinstance(stamp, Real) or not math.isfinite(value := float(stamp)):
        raise InputError(f"stamp_ns must be a number of nanoseconds, not {printable(repr(stamp))}")
    if abs(value) < LAST_SECOND and abs(value - round(value)) > 1e-4:
        raise InputError(
            f"stamp_ns is whole nanoseconds, and {value} looks like seconds: give round(t * 1e9)"
        )
    return round(value)


def check_point_count(count: int) -> None:
    if count > MAX_POINTS:
        raise InputError(f"{count:,} points in one message; the limit is {MAX_POINTS:,}")
