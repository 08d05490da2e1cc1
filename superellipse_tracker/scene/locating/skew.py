"""Which reading of the point times lays two scans of a moving sensor on each other best."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.pose import Twist
from superellipse_tracker.scene.keys import KeyScan
from superellipse_tracker.scene.locating import matching
from superellipse_tracker.scene.surfels import Surfels
from superellipse_tracker.sensors.calibration.sweep import READINGS, skew_times

DISTRUST = 2.0  # times the slippage


def reading_log_likelihoods(new: KeyScan, old: KeyScan, span: tuple[float, float], used: str) -> Array | None:
    """For each of READINGS, given scans de-skewed by `used`. None if the sensor moves too little to tell."""
    if min(len(new.surfels), len(old.surfels)) < 5 or old.twist == Twist():
        return None
    duration, (rates, doubt) = span[1] - span[0], _rates_of_turn(old, new)
    # A turn that is not well above odometry's error tells of that error, and not of the sweep.
    turn = max(abs(rates[1]) - DISTRUST * doubt, 0) * duration
    shift = abs(new.twist.velocity) * duration
    if shift + turn * np.abs(new.surfels.point).mean() < 3 * np.sqrt(np.median(new.surfels.variance)):
        return None
    covariance, costs = np.diag([shift, shift, turn]) ** 2 / 4 + 1e-5 * np.eye(3), []
    for reading in READINGS:
        earlier, later = (_reread(key, rate, span, used, reading) for key, rate in zip((old, new), rates))
        costs.append(matching.match(later, earlier.placed(old.view.pose), new.view.pose, covariance).misfits)
    return matching.OUTLIER / 2 * matching.votes(new.surfels, costs[0] - np.array(costs))


def _rates_of_turn(old: KeyScan, new: KeyScan) -> tuple[tuple[float, float], float]:
    """Within the two sweeps, as the scene bears them out; and how far odometry has been off. In rad/s.

    A difference that may be error alone is left out: it would always speak for not de-skewing at all.
    """
    allowed, shown = new.slippage or (0.0, 0.0)
    old_allowed, old_shown = old.slippage or (0.0, shown)
    earlier, later = old.twist.yaw_rate + old_shown - old_allowed, new.twist.yaw_rate + shown - allowed
    doubt = max(abs(shown), abs(old_shown))
    if abs(later - earlier) < DISTRUST * doubt:
        earlier = later = (earlier + later) / 2
    return (earlier, later), doubt


def _reread(key: KeyScan, yaw_rate: float, span: tuple[float, float], used: str, reading: str) -> Surfels:
    """Its surfels, de-skewed by this reading and rate of turn."""
    surfels, twist = key.surfels, key.twist
    stated = skew_times(surfels.delay, span, "backwards") if used == "backwards" else surfels.delay
    undone, done = skew_times(stated, span, used), skew_times(stated, span, reading)
    turn = np.exp(1j * (yaw_rate * done - twist.yaw_rate * undone))
    point = (surfels.point - twist.velocity * undone) * turn + twist.velocity * done
    return replace(surfels, point=point, normal=surfels.normal * turn)
