"""New particles from an outline alone: each is a box in one orientation, or a rhombus."""

from __future__ import annotations

import cmath
import math
from typing import NamedTuple

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array
from superellipse_tracker.config import Config, FilterConfig
from superellipse_tracker.filters.base import (
    CONTOUR_SIZE,
    HALVES,
    ROUNDNESS,
    STATE_SIZE,
    VX,
    VY,
    YAW,
    YAW_RATE,
    Hints,
    Outline,
)
from superellipse_tracker.filters.bounds import Extent
from superellipse_tracker.filters.motion import VIGOUR
from superellipse_tracker.filters.particle import Particle


class Seed(NamedTuple):
    name: str
    exact: bool  # see `Particle`
    roundness: float  # 1 / exponent
    roundness_std: float


BOX = Seed("a usual object along the best box", False, 0.22, 0.12)
COURSE = Seed("a usual object along its course, or the road", False, 0.22, 0.12)
EXACT_BOX = Seed("a superellipse along the best box", True, 0.3, 0.2)
ELLIPSE = Seed("a round superellipse along the best box", True, 0.5, 0.15)
RHOMBUS = Seed("a superellipse whose axes are a box's diagonals", True, 0.7, 0.2)
TRIED_YAWS = np.linspace(0, np.pi / 2, 18, endpoint=False)
FINER_YAWS = TRIED_YAWS[1] * np.linspace(-0.5, 0.5, 7)  # at half that spacing a bus's far end is 0.5 m off
STRAY = 10.0  # deviations; a return further from a box counts no more against it
YAW_STD = 0.15  # rad
ASKEW = 0.5  # sine of twice the angle from which the leader's bounds do not hold for a newcomer
ASKEW_SPAN = 0.8  # share of the leader's length that it has even so
FIRST_YAW_RATE_STD = 0.4  # rad/s
HANDED_ON = 0.15  # relative doubt about the velocity of a new track that is known to have one
ARC_POINTS = 16  # that an outline needs to show an arc
DENT, BOW = 0.8, 0.25  # deviations; the most that an arc bends inwards, and the least that a half bows out
ARC_START, ARC_STD = 1.1, 0.3  # times the extents of its returns
CORNER_VIEWS = 5  # that a rhombus's corners count for; see `Extent`


def first_particles(
    outline: Outline, hints: Hints, deviation: float, config: Config, rng: np.random.Generator
) -> list[Particle]:
    velocity, speed_std = 0j, config.tracking.max_speed / 3
    if hints.velocity is not None:
        velocity = hints.velocity
        speed_std = math.hypot(HANDED_ON * abs(velocity), config.tracking.min_speed)
    particles = []
    for seed in _first_seeds(outline, hints, deviation)[: config.filter.particles]:
        particle = sown(
            seed, yaw_of(seed, outline, hints.road, deviation, rng), outline, deviation, config.filter
        )
        particle.mean[VX], particle.mean[VY] = velocity.real, velocity.imag
        particle.covariance[VX, VX] = particle.covariance[VY, VY] = speed_std**2
        particle.covariance[YAW_RATE, YAW_RATE] = FIRST_YAW_RATE_STD**2
        particles.append(particle)
    return particles


def _first_seeds(outline: Outline, hints: Hints, deviation: float) -> list[Seed]:
    """Most new tracks soon end, so only what may be a superellipse gets more than one particle."""
    if outline.body is not None or hints.velocity == 0:
        return [BOX]
    if outline.planar:
        return [BOX, EXACT_BOX, COURSE, RHOMBUS]
    return [BOX, ELLIPSE] if all(outline.open_edges) and _is_an_arc(outline.points, deviation) else [BOX]


def _is_an_arc(points: Array, deviation: float) -> bool:
    """Like a hull or a tank, it bends all along and has no dent. A vehicle's sides are flat, and rough."""
    if len(points) < ARC_POINTS:
        return False
    bows = [_bows(points, apart) / deviation for apart in (1, len(points) // 4)]
    return bool(bows[0].min() > -DENT and bows[1].min() > BOW)


def _bows(points: Array, apart: int) -> Array:
    """m by which each lies outside the chord between those that are so far `apart` from it."""
    first, middle, last = points[: -2 * apart], points[apart:-apart], points[2 * apart :]
    return ((middle - first) * (last - first).conjugate()).imag / (np.abs(last - first) + 1e-9)


def yaw_of(seed: Seed, outline: Outline, way: complex, deviation: float, rng: np.random.Generator) -> float:
    if seed is COURSE:
        return cmath.phase(way) if way else rng.uniform(0, math.pi)
    if seed is RHOMBUS:
        return cmath.phase(outline.points[-1] - outline.points[0])
    # The box around all returns whose near sides hug the outline best, of a comb of yaws with a drawn start.
    yaws = TRIED_YAWS + TRIED_YAWS.item(1) * rng.random()
    yaws = FINER_YAWS + yaws.item(kernels.box_gaps(outline, yaws, STRAY * deviation).argmin())
    return yaws.item(kernels.box_gaps(outline, yaws, STRAY * deviation).argmin())


def sown(seed: Seed, yaw: float, outline: Outline, deviation: float, config: FilterConfig) -> Particle:
    """It hugs the returns, and surely stands still."""
    centre, forwards = (outline.points.item(0) + outline.points.item(-1)) / 2, cmath.rect(1, yaw)
    low, high = kernels.box_around(outline, centre, forwards)
    if seed is RHOMBUS:  # the outline's ends are two opposite corners, and the point furthest off a third
        high = complex(max(high.real, -low.real), max(high.imag, -low.imag))
        low = -high
    centre += forwards * (low + high) / 2
    halves = [max(span / 2, config.roughness) for span in ((high - low).real, (high - low).imag)]
    roundness, spread = seed[2:] if config.learn_exponent else (1 / config.exponent, 0.0)
    mean, covariance = np.zeros(STATE_SIZE), np.zeros((STATE_SIZE, STATE_SIZE))
    mean[:CONTOUR_SIZE] = centre.real, centre.imag, yaw, *halves, roundness
    place = (max(halves) + 3 * deviation) ** 2
    covariance.flat[: CONTOUR_SIZE * STATE_SIZE : STATE_SIZE + 1] = place, place, YAW_STD**2, 0, 0, spread**2
    extents = [Extent(half, least_views=CORNER_VIEWS) if seed is RHOMBUS else Extent() for half in halves]
    if seed is ELLIPSE:  # its bend shows both extents, and no usual object's size may replace them
        mean[HALVES] *= ARC_START
        covariance[HALVES, HALVES] = np.diag((ARC_STD * mean[HALVES]) ** 2)
        extents[0].measured = extents[1].measured = True
    return Particle(mean, covariance, [1 / len(VIGOUR)] * len(VIGOUR), seed.exact, seed is COURSE, extents)


def heir_of(leader: Particle, newcomer: Particle) -> Particle:
    """It takes the leader's motion; and what earlier views showed, as far as it lies the same way."""
    rates = slice(CONTOUR_SIZE, None)
    newcomer.mean[rates], newcomer.covariance[rates, rates] = (
        leader.mean[rates],
        leader.covariance[rates, rates],
    )
    if not (newcomer.exact or leader.exact):
        newcomer.mean[ROUNDNESS] = leader.mean[ROUNDNESS]
        newcomer.covariance[ROUNDNESS, ROUNDNESS] = leader.covariance[ROUNDNESS, ROUNDNESS]
    turn = cmath.rect(1, 2 * (newcomer.mean.item(YAW) - leader.mean.item(YAW)))
    theirs = leader.extents[:: -1 if turn.real < 0 else 1]
    if abs(turn.imag) < ASKEW:
        newcomer.extents = [Extent(one.least, one.most, one.least_views, one.most_views) for one in theirs]
    else:
        longer = 0 if theirs[0].least > theirs[1].least else 1
        own = newcomer.extents[longer]
        own.least, own.least_views = (
            max(own.least, ASKEW_SPAN * theirs[longer].least),
            theirs[longer].least_views,
        )
    newcomer.manoeuvres = leader.manoeuvres
    newcomer.size = leader.size._replace(crosswise=leader.size.crosswise != (turn.real < 0))
    return newcomer
