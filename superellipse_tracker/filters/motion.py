"""How an object moves between scans: four manoeuvres, each linearised about the state."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array
from superellipse_tracker.filters.base import STATE_SIZE, VX, VY, Estimates, Outline, X, Y
from superellipse_tracker.filters.noise import Noise
from superellipse_tracker.filters.particle import Particle
from superellipse_tracker.filters.surface import Displacement
from superellipse_tracker.scan import MAX_COORDINATE

# Cruising on wheels; the same while the outline jumps, as when the beams find a bumper that they had passed
# over; braking or steering on wheels; and moving freely (walking, drifting).
CRUISE, JUMP, BRAKE, FREE = range(4)
VIGOUR = (0.35, 0.35, 2.0, 1.0)  # of pushes that come and go, as a share of `filter.acceleration`
THRUST = (0.4, 0.4, 2.0, 0.0)  # the same for an acceleration that lasts
USUAL_SHARES = (0.75, 0, 0.15, 0.1)  # of the time
FIRST_SHARES = [1 / len(VIGOUR)] * len(VIGOUR)
JUMP_SHARE, JUMP_STD = 0.01, 0.3  # of the scans; of the half-extents
RAREST = 1e-12  # no manoeuvre is impossible, not even a second jump straight after the first
MANOEUVRE_TIME = 1.0  # s that a manoeuvre usually lasts
PUSH_TIME = 0.2  # s over which a push holds
QUICKEST_CATCH_UP = 0.05  # s
AMBLING = 0.2  # m/s from which a walker faces the way it goes
WALKERS_YAW, PARKED_YAW = 0.5, 0.03  # rad by which a walker may be off that way, and a parked car the road's
BUMPER, RAKE = 0.6, 2.0  # m of height, above which a vehicle's front recedes by so many m for each
PACE = 1.5  # m/s; the deviation of a walker's first velocity in a cloud, where limbs swing its middle
SLIDE = 0.5  # deviations of its returns a scan, by which a contour may move over its object's surface


@dataclass
class Dynamics:
    grip_time: float = 0.1  # s in which wheels stop a sideways slide
    rear_axle: float = 0.35  # half-lengths behind the centre; the point that does not slide in a turn
    turning: float = 0.8  # share of a push that turns the object, at a lever of its half-length
    shortest_lever: float = 0.2  # m; smaller objects turn no faster
    fading: float = 3.0  # s over which an acceleration dies away


DYNAMICS = Dynamics()


class Manoeuvre(NamedTuple):
    on_wheels: bool
    push: float  # m^2/s^3 of white acceleration
    jerk: float  # m^2/s^5 of white jerk
    jump: float  # the deviation of the place, as a share of the half-extents


class Interval(NamedTuple):
    """From one update to the next."""

    elapsed: float  # s
    lag: float  # m by which the last fit fell behind, and which it is free to catch up
    catch_up: float  # m/s; the same
    displacement: Displacement | None  # if the surface has shown it


class Mixture(NamedTuple):
    """A Gaussian for each manoeuvre. The last assumes least."""

    means: Array  # (K, 11)
    covariances: Array
    chances: list[float]


@cache
def manoeuvres(acceleration: float, has_wheels: bool) -> list[Manoeuvre]:
    return [
        Manoeuvre(
            has_wheels and kind != FREE,
            (VIGOUR[kind] * acceleration) ** 2 * PUSH_TIME,
            2 * (THRUST[kind] * acceleration) ** 2 / DYNAMICS.fading if has_wheels else 0.0,
            JUMP_STD if kind == JUMP else 0.0,
        )
        for kind in range(len(VIGOUR))
    ]


def face_its_way(walker: Particle, sets_off: bool) -> None:
    """Limbs show neither the yaw nor the size of the body. One that `sets_off` has no known velocity yet."""
    if sets_off:
        walker.covariance[VX, VX] = walker.covariance[VY, VY] = min(walker.covariance.item(VX, VX), PACE**2)
    if abs(walker.velocity) > AMBLING:
        walker.point_along(walker.velocity)
    walker.stop_turning(WALKERS_YAW)
    walker.exact = walker.extents[0].measured = walker.extents[1].measured = False


def align(particle: Particle, steers: bool, road: complex) -> None:
    """A bicycle `steers`: it points where it goes, whatever way its spokes seem to.

    A particle that stands for a vehicle parked along the `road` stays so, and its rivals lie as they fit.
    """
    if particle.has_a_course:
        if steers:
            particle.point_along(particle.velocity)
    elif particle.on_course and road:
        particle.point_along(road)
        particle.stop_turning(PARKED_YAW)


def step_between(last: Outline, outline: Outline) -> float:
    """m by which a vehicle's end seems to recede, as its lowest returns rise; they may fall too."""
    before = BUMPER if last.is_roof else max(last.bottom, BUMPER)  # a roof is measured by its middle
    return 0.0 if outline.is_roof else RAKE * (max(outline.bottom, BUMPER) - before)


def recede(particle: Particle, sensor: complex, step: float) -> None:
    """Along its length, as far as the sensor sees it from an end."""
    length = cmath.rect(1, particle.yaw) * (1j if particle.size.crosswise else 1)
    shift = step * length * math.cos(cmath.phase((particle.centre - sensor) / length))
    particle.mean[X] += shift.real
    particle.mean[Y] += shift.imag


def interval_of(elapsed: float, noise: Noise, step: float, displacement: Displacement | None) -> Interval:
    """Where the surface has shown the motion, what the outline adds is the contour's sliding over that."""
    if displacement:
        return Interval(elapsed, math.hypot(noise.lag, step, SLIDE * noise.deviation), 0.0, displacement)
    return Interval(elapsed, math.hypot(noise.lag, step), noise.lag / max(elapsed, QUICKEST_CATCH_UP), None)


def predicted(particle: Particle, interval: Interval, ways: list[Manoeuvre]) -> Mixture:
    chances = switched(particle.manoeuvres or FIRST_SHARES, interval.elapsed)
    return Mixture(*kernels.predict(particle.mean, particle.covariance, chances, interval, ways, DYNAMICS))


def switched(chances: list[float], elapsed: float) -> list[float]:
    """The probability of each manoeuvre `elapsed` seconds on."""
    lasting, ended = list(chances), -math.expm1(-elapsed / MANOEUVRE_TIME)
    lasting[BRAKE] += chances[JUMP]  # a second jump the same way would be a change of speed
    lasting = [chance + ended * (usual - chance) for chance, usual in zip(lasting, USUAL_SHARES)]
    lasting[JUMP] = max(JUMP_SHARE * (1 - chances[JUMP]) ** 4, RAREST)
    return lasting


def allow_false_start(priors: Mixture, elapsed: float, speed_std: float) -> None:
    """A track's second outline may have been another part of its object. Then its first jump is its speed."""
    for place, rate in ((X, VX), (Y, VY)):
        onward = np.zeros(STATE_SIZE)
        onward[place], onward[rate] = speed_std * elapsed, speed_std
        priors.covariances[JUMP] += onward[:, None] * onward


def extrapolate(
    estimates: Estimates, time: float, rests: list[bool], acceleration: float
) -> tuple[Estimates, list[tuple[Any, ...]], list[int]]:
    """Where the tracks are at `time`; the same as the fields of a `Body` each; and the rows that diverged."""
    states, push = (estimates.mean, estimates.covariance, estimates.time), acceleration**2 * PUSH_TIME
    mean, covariance, bodies, unsound = kernels.coast(
        *states, time, rests, push, 10 * MAX_COORDINATE, DYNAMICS
    )
    return Estimates(np.zeros(len(mean)) + time, mean, covariance), bodies, unsound
