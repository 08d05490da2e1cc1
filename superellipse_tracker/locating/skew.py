"""Which reading of the point times lays two scans of a moving sensor on each other best."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.calibration.sweep import READINGS, skew_times
from superellipse_tracker.locating import matching
from superellipse_tracker.locating.surfels import Landmarks, Surfels
from superellipse_tracker.pose import Twist
from superellipse_tracker.scene.scene import KeyScan


def reading_log_likelihoods(new: KeyScan, old: KeyScan, span: tuple[float, float], used: str) -> Array | None:
    """For each of READINGS, given scans de-skewed by `used`. None if the sensor moves too little to tell."""
    duration = span[1] - span[0]
    shift, turn = abs(new.twist.velocity) * duration, abs(new.twist.yaw_rate) * duration
    if min(len(new.surfels), len(old.surfels)) < 5 or old.twist == Twist():
        return None
    if shift + turn * np.abs(new.surfels.point).mean() < 3 * np.sqrt(np.median(new.surfels.variance)):
        return None
    covariance, costs = np.diag([shift, shift, turn]) ** 2 / 4 + 1e-5 * np.eye(3), []
    for reading in READINGS:
        earlier, later = (_reread(key.surfels, key.twist, span, used, reading) for key in (old, new))
        costs.append(
            matching.match(
                later, Landmarks([earlier.placed(old.view.pose)]), new.view.pose, covariance
            ).misfits
        )
    return matching.OUTLIER / 2 * np.array([matching.votes(new.surfels, costs[0] - cost) for cost in costs])


def _reread(surfels: Surfels, twist: Twist, span: tuple[float, float], used: str, reading: str) -> Surfels:
    stated = skew_times(surfels.delay, span, "backwards") if used == "backwards" else surfels.delay
    more = skew_times(stated, span, reading) - skew_times(stated, span, used)
    turn = np.exp(1j * twist.yaw_rate * more)
    return replace(surfels, point=surfels.point * turn + twist.velocity * more, normal=surfels.normal * turn)
