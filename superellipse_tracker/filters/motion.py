"""How an object moves between scans: four manoeuvres, each linearised about the state."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array, altered
from superellipse_tracker.filters.base import STATE_SIZE, VX, VY, Estimates, X, Y

# Cruising on wheels; the same while the outline jumps, as when the beams find a bumper that they had passed
# over; braking or steering on wheels; and moving freely (walking, drifting).
ON_WHEELS = np.array([True, True, True, False])
VIGOUR = np.array([0.35, 0.35, 2.0, 1.0])  # as a share of `filter.acceleration`
JUMP, JUMP_SHARE, JUMP_STD = 1, 0.01, 0.3  # its row; of the scans; of the half-extents
USUAL_SHARES = np.array([0.75, 0, 0.15, 0.1])  # of the time
MANOEUVRE_TIME = 1.0  # s that a manoeuvre usually lasts
PUSH_TIME = 0.2  # s over which an acceleration holds
QUICKEST_CATCH_UP = 0.05  # s


@dataclass
class Dynamics:
    grip_time: float = 0.1  # s in which wheels stop a sideways slide
    rear_axle: float = 0.35  # half-lengths behind the centre; the point that does not slide in a turn
    turning: float = 0.8  # share of a push that turns the object, at a lever of its half-length
    shortest_lever: float = 0.2  # m; smaller objects turn no faster


@dataclass
class Manoeuvres:
    on_wheels: Array
    push: Array  # m^2/s^3 of white acceleration
    jump: Array  # the deviation of the place, as a share of the half-extents


@cache
def _manoeuvres(acceleration: float) -> Manoeuvres:
    jumps = np.where(np.arange(len(VIGOUR)) == JUMP, JUMP_STD, 0)
    return Manoeuvres(ON_WHEELS, (VIGOUR * acceleration) ** 2 * PUSH_TIME, jumps)


def switching(manoeuvres: Array, elapsed: Array) -> Array:
    """The probability of each manoeuvre `elapsed` seconds on: (K, ...)."""
    lasting = manoeuvres.copy()
    lasting[JUMP + 1] += lasting[JUMP]  # a second jump the same way would be a change of speed
    lasting -= np.expm1(-elapsed / MANOEUVRE_TIME) * (USUAL_SHARES.reshape(-1, *[1] * elapsed.ndim) - lasting)
    lasting[JUMP] = JUMP_SHARE * (1 - manoeuvres[JUMP]) ** 4
    return lasting


def under_each_manoeuvre(
    mean: Array, covariance: Array, elapsed: Array, acceleration: float, lag: Array, wheels: Array
) -> tuple[Array, Array]:
    """(T, N) predictions, along a new first axis. A fit that fell `lag` m behind is free to catch up."""
    catch_up = np.array([lag, lag / np.maximum(elapsed, QUICKEST_CATCH_UP)]).T ** 2
    return kernels.predict(mean, covariance, elapsed, wheels, catch_up, _manoeuvres(acceleration), Dynamics())


def allow_false_start(covariances: Array, young: Array, elapsed: Array, speed_std: float) -> None:
    """A track's second outline may have been another part of its object. Then its first jump is its speed."""
    for place, rate in ((X, VX), (Y, VY)):
        onward = np.zeros((np.count_nonzero(young), 1, STATE_SIZE))
        onward[..., place], onward[..., rate] = speed_std * elapsed[young], speed_std
        covariances[JUMP, young] += onward[..., None] * onward[..., None, :]


def extrapolate(estimates: Estimates, time: float, acceleration: float) -> Estimates:
    """Where the tracks are at `time`, for gating and for output."""
    mean, covariance = kernels.coast(
        estimates.mean, estimates.covariance, time - estimates.time, acceleration**2 * PUSH_TIME, Dynamics()
    )
    return altered(estimates, time=np.full(len(mean), time), mean=mean, covariance=covariance)
