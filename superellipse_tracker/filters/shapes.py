"""How a particle's shape is drawn: at first, and anew when a view shows that it was misread."""

from __future__ import annotations

import cmath
import math
from typing import NamedTuple

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array
from superellipse_tracker.classes import UNKNOWN, Traits
from superellipse_tracker.config import Config, FilterConfig
from superellipse_tracker.filters.base import (
    CONTOUR_SIZE,
    HALVES,
    ROUNDNESS,
    STATE_SIZE,
    YAW,
    Hints,
    Outline,
    X,
    Y,
)
from superellipse_tracker.filters.bounds import Extent
from superellipse_tracker.filters.noise import Noise
from superellipse_tracker.filters.particle import Particle


class Seed(NamedTuple):
    name: str
    exact: bool  # see `Particle`
    roundness: float  # 1 / exponent
    roundness_std: float


COURSE = Seed("a usual object along its course, or the road", False, 0.22, 0.12)
BOX = Seed("a usual object along the best box", False, 0.22, 0.12)
AFRESH = Seed("the same, and earlier views were of something else as well", False, 0.22, 0.12)
EXACT = Seed("a superellipse along the best box, or as its parent lies", True, 0.3, 0.2)
ELLIPSE = Seed("a round superellipse along the best box", True, 0.5, 0.15)
RHOMBUS = Seed("a superellipse whose axes are a box's diagonals", True, 0.7, 0.2)

ANEW = 0.15  # the probability of a new shape, over the number of updates so far
RATE, LONGEST = 0.3, 0.4  # the least of that for each second since the last; and the most s that count
FORGETS = 0.3  # share of those that owe nothing to the bounds
SHAPELESS = 0.65  # how much rarer that is for what has no class, unless a laser sees it travel
SMOOTH = 0.015  # see `Noise.roughness`; a superellipse that fits so closely was not misread
SHIFT = 0.2  # half-lengths of doubt about a new shape's centre, besides what its turn adds
TRIED_YAWS = np.linspace(0, np.pi / 2, 18, endpoint=False)
FINER_YAWS = TRIED_YAWS[1] * np.linspace(-0.5, 0.5, 7)  # at half that spacing a bus's far end is 0.5 m off
STRAY = 10.0  # deviations; a return further from a box counts no more against it
YAW_STD, YAW_RATE_STD = 0.15, 0.4  # rad, and rad/s
HANDED_ON = 0.15  # relative doubt about the velocity of a new track that is known to have one
SHAPELY = 6  # points of an outline; fewer cannot tell one shape from another
ARC_POINTS = 16  # that an outline needs to show an arc
DENT, BOW = 0.8, 0.25  # deviations; the most that an arc bends inwards, and the least that a half bows out
ARC_START, ARC_STD = 1.1, 0.3  # times the extents of its returns
CORNER_VIEWS = 5  # that a rhombus's corners count for; see `Extent`
IS_SHAPE = np.isin(range(STATE_SIZE), range(YAW, CONTOUR_SIZE))
BESIDE_SHAPE = 1.0 * np.outer(~IS_SHAPE, ~IS_SHAPE)  # the part of a covariance that a new shape keeps


def first_particles(outline: Outline, hints: Hints, deviation: float, config: Config) -> list[Particle]:
    """Each hugs the returns. Most new tracks soon end, so only what may be a superellipse gets several."""
    seeds, velocity, speed_std = [BOX], 0j, config.tracking.max_speed / 3
    if hints.velocity is not None:
        velocity = hints.velocity
        speed_std = math.hypot(HANDED_ON * abs(velocity), config.tracking.min_speed)
    if outline.body is None and hints.velocity != 0 and len(outline.points) >= SHAPELY:
        if outline.planar:
            seeds = [BOX, EXACT, RHOMBUS, COURSE][: min(config.filter.particles, 4 if hints.road else 3)]
        elif all(outline.open_edges) and _is_an_arc(outline.points, deviation):
            seeds = [BOX, ELLIPSE]
    particles, middle = [], (outline.points.item(0) + outline.points.item(-1)) / 2
    for seed in seeds:
        forwards = cmath.rect(1, yaw := _yaw_of(seed, outline, hints.road, deviation))
        low, high = kernels.box_around(outline, middle, forwards)
        if seed is RHOMBUS:  # the outline's ends are two opposite corners, and the point furthest off a third
            high = complex(max(high.real, -low.real), max(high.imag, -low.imag))
            low = -high
        centre, span = middle + forwards * (low + high) / 2, high - low
        halves = max(span.real / 2, config.filter.roughness), max(span.imag / 2, config.filter.roughness)
        roundness, spread = seed[2:] if config.filter.learn_exponent else (1 / config.filter.exponent, 0.0)
        place = max(halves) + 3 * deviation
        mean = [centre.real, centre.imag, yaw, *halves, roundness, velocity.real, velocity.imag, 0, 0, 0]
        stds = [place, place, YAW_STD, 0, 0, spread, speed_std, speed_std, YAW_RATE_STD, 0, 0]
        extents = [Extent(half, least_views=CORNER_VIEWS) if seed is RHOMBUS else Extent() for half in halves]
        if seed is ELLIPSE:  # its bend shows both extents, and no usual object's size may replace them
            mean[HALVES], stds[HALVES] = [ARC_START * h for h in halves], [ARC_STD * h for h in halves]
            extents = [Extent(measured=True), Extent(measured=True)]
        particles.append(
            Particle(np.array(mean), np.diag(np.square(stds)), seed.exact, seed is COURSE, extents)
        )
    return particles


def _is_an_arc(points: Array, deviation: float) -> bool:
    """Like a hull or a tank, it bends all along and has no dent. A vehicle's sides are flat, and rough."""

    def least_bow(apart: int) -> float:
        first, middle, last = points[: -2 * apart], points[apart:-apart], points[2 * apart :]
        return (((middle - first) * (last - first).conjugate()).imag / (np.abs(last - first) + 1e-9)).min()

    count = len(points)
    return (
        count >= ARC_POINTS and least_bow(count // 4) > BOW * deviation and least_bow(1) > -DENT * deviation
    )


def transitions(
    particle: Particle, outline: Outline, road: complex, noise: Noise, traits: Traits, elapsed: float
) -> list[tuple[Seed | None, float]]:
    """What its shape may be drawn anew from, or None if it stays; and the probability of each."""
    if outline.body is not None or particle.exact and noise.roughness < SMOOTH:
        return [(None, 1.0)]
    travels = particle.has_a_course
    seeds = [] if traits.is_ridden or traits.has_panels and travels else [BOX]
    # Fitted to the corner of a vehicle in a cloud, a superellipse runs on to any length.
    if (outline.planar or travels and not traits.has_panels) and not (traits.is_ridden or particle.exact):
        seeds.append(EXACT)
    if travels or road:
        seeds.append(COURSE)
    chance = max(ANEW / noise.scans, RATE * min(elapsed, LONGEST)) if seeds else 0.0
    if not (outline.planar and travels):
        chance *= 1 - SHAPELESS * particle.size.classes[UNKNOWN]
    each = (1 - FORGETS) * chance / max(len(seeds), 1)
    return [(None, 1 - chance), (AFRESH, FORGETS * chance), *[(seed, each) for seed in seeds]]


def successor(
    parent: Particle, seed: Seed, outline: Outline, road: complex, deviation: float, config: FilterConfig
) -> Particle:
    """It keeps its parent's motion and bounds, and is turned about its centre by the least that it takes."""
    mean, covariance = parent.mean.copy(), parent.covariance * (1.0 if seed.exact else BESIDE_SHAPE)
    covariance[ROUNDNESS, ROUNDNESS] = parent.covariance[ROUNDNESS, ROUNDNESS]
    if not seed.exact:
        yaw = _yaw_of(seed, outline, parent.velocity if parent.has_a_course else road, deviation)
        turn = parent.turn_to(yaw)
        mean[YAW], covariance[YAW, YAW] = parent.yaw + turn, YAW_STD**2
        for part in (X, Y):
            covariance[part, part] += (
                SHIFT * max(parent.halves) + abs(turn * (parent.halves[0] - parent.halves[1]))
            ) ** 2
    if parent.exact and config.learn_exponent:
        mean[ROUNDNESS], covariance[ROUNDNESS, ROUNDNESS] = seed.roundness, seed.roundness_std**2
    extents = [one.unmeasured() for one in parent.extents]
    if seed is AFRESH:  # but the beams that have passed a mover all along its way still bound it
        extents = [
            Extent(0.0, one.most, 0.0, one.most_views) if parent.has_a_course else Extent() for one in extents
        ]
    child = Particle(mean, covariance, seed.exact, seed is COURSE, extents)
    child.size, child.manoeuvres, child.log_lasting = parent.size, parent.manoeuvres, parent.log_lasting
    return child


def _yaw_of(seed: Seed, outline: Outline, way: complex, deviation: float) -> float:
    if seed is COURSE:
        return cmath.phase(way)
    if seed is RHOMBUS:
        return cmath.phase(outline.points[-1] - outline.points[0])
    # The box around all returns whose near sides hug the outline best.
    yaws = FINER_YAWS + TRIED_YAWS.item(kernels.box_gaps(outline, TRIED_YAWS, STRAY * deviation).argmin())
    return yaws.item(kernels.box_gaps(outline, yaws, STRAY * deviation).argmin())
