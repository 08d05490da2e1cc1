"""sensor_msgs/LaserScan, from rclpy or from a bag."""

from __future__ import annotations

from typing import Any

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.errors import InputError
from superellipse_tracker.scan import check_point_count
from superellipse_tracker.sensors.returns import SWEEP_TIMES, Returns

FURTHEST = 500.0  # m; a larger `range_max` states no limit


def decode_laser(message: Any) -> Returns:
    """Beams are placed by `angle_increment`, since many drivers' `angle_max` is one beam off."""
    count = len(message.ranges)
    check_point_count(count)
    first, step = float(message.angle_min), float(message.angle_increment)
    if count and not (
        abs(first) < 4 * np.pi and abs(step) * (count - 1) < 4 * np.pi and (step or count == 1)
    ):
        raise InputError(
            f"LaserScan of {count} beams with angle_min {first:g} and angle_increment {step:g}: "
            "these must be radians, and span more than nothing and at most two turns"
        )
    with np.errstate(invalid="ignore"):
        ranges = np.asarray(message.ranges, float)
        angles = first + step * np.arange(count)
        directions = np.column_stack([np.cos(angles), np.sin(angles), np.zeros(count)])
    limit = stated = float(message.range_max)
    if not 0 < limit <= FURTHEST:
        stated = np.inf
        limit = 1.01 * float(ranges[(ranges > 0) & (ranges < FURTHEST)].max(initial=1.0))
    least = message.range_min if 0 < message.range_min < limit else 0.0
    hit = (ranges > 0) & (ranges >= least) & (ranges < limit)
    too_near = ((ranges > 0) & (ranges < least)) | (ranges == -np.inf)
    times = _beam_times(message, count)
    return Returns(
        points=directions[hit] * ranges[hit, None],
        times=None if times is None else times[hit],
        misses=directions[~hit & ~too_near] * limit,
        real=hit,
        range_limit=stated,
        unanswered=np.isnan(ranges),
        miss_beams=np.flatnonzero(~hit & ~too_near),
    )


class BlindSector:
    """Beams that are NaN in every scan are masked or unsent. They show no free space."""

    def __init__(self) -> None:
        self._blind = np.zeros(0, bool)

    def leave_out(self, returns: Returns) -> None:
        if returns.unanswered is not None and returns.misses is not None:
            same = len(returns.unanswered) == len(self._blind)
            self._blind = returns.unanswered & self._blind if same else returns.unanswered
            returns.misses = returns.misses[~self._blind[returns.miss_beams]]


def _beam_times(message: Any, count: int) -> Array | None:
    sweep = float(message.time_increment) * count
    period = float(message.scan_time)
    outlasts_period = SWEEP_TIMES[0] < period < abs(sweep) / 1.2
    if SWEEP_TIMES[0] <= abs(sweep) <= SWEEP_TIMES[1] and not outlasts_period:
        return np.arange(count) * (sweep / count)
    return None
