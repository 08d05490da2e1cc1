"""The posterior over class, orientation and size, given the least and the most that each extent can be.

These bounds sum up all views, and are weighed once. So a thousand scans of a car's front say no more
about its length than one does.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array
from superellipse_tracker.classes import CLASSES, TRAITS, UNKNOWN, catalogue
from superellipse_tracker.filters.base import ROUNDNESS, Hints, Outline
from superellipse_tracker.filters.bounds import SOFTNESS

if TYPE_CHECKING:
    from superellipse_tracker.filters.particle import Particle

LOG_GRID = np.linspace(np.log(0.02), np.log(30), 128)  # of half-extents in m
LOYALTY = 2.0  # odds in favour of the last choice, so that it does not flicker
UNDECIDED = 0.05  # odds of the other way to lie, from which a first view gives only the lower bounds
VAGUEST = 4.0  # m of deviation of a half-extent; more would let a track take what lies across the road
BROKEN = (0.01, 0.0002)  # the probability that an object is larger than the beams allow; and a superellipse
ALIKE_VIEWS = 3.0  # of a mover, that count as one against that
LIMBS = (0.2, 0.4)  # share by which a person, and a rider, may be larger than a cloud's few beams show
WHOLE = (2.5, 4.25)  # odds that a cloud has reached both ends of an extent; and of one that travels
SPARSE = 0.35  # the logarithm of the way to the next beam, over which those odds fall by e
MISSED = 0.009  # share of the extent that its returns miss even so
BETWEEN_BEAMS = 0.18  # and what they miss of the way to the next beam
TAPER = 0.125  # and of the width, at an end that tapers
WIDE_APART = 0.6  # the logarithm of the bounds' ratio, from which all of that counts
ABREAST = 0.01  # probability that an object travels across its length
ALONG_THE_ROAD = 0.75  # share of standing vehicles that lie as their neighbours or the road do
ALIGNED = 0.12  # rad; the deviation of either
UNSHOWN = 1.0  # the variance of a roundness that says nothing: only a laser's or a close fit's does


@dataclass
class SizePrior:
    """Of U usual objects."""

    halves: Array  # (G,) m; a geometric grid
    density: Array  # (U, 2, G) of each one's half-length, and its half-width
    roundness: Array  # (U,) people are round, and what is built has corners
    roundness_spread: Array
    group: Array  # (U,) each one's class
    groups: int = len(CLASSES)
    softness: float = SOFTNESS
    keenness: float = 3.0  # a class's size is its objects' mean, by their probabilities to this power
    odd_outline: float = 0.02  # the density of a roundness that is unlike the class's


class Bounds(NamedTuple):
    """On a half-extent."""

    least: float  # m
    most: float
    broken: float = 0.01  # the probability that it lies beyond `most` after all
    full: float = 1.0  # m that it is, if the returns have reached both its ends
    whole: float = 0.0  # the odds of that, against a unit of its logarithm between the bounds


class Evidence(NamedTuple):
    bounds: Sequence[Bounds]
    usual: Array  # (U,) the probability of each usual object, by all else
    lengthwise: float = 0.5  # the probability that a long object's length lies along the first axis
    roundness: float = 0.5
    roundness_variance: float = 100.0


class Size(NamedTuple):
    classes: list[float]  # probabilities
    kind: int  # the class that it goes by
    crosswise: bool  # whether its length likely lies along the second axis
    halves: Sequence[float]  # m; the expected half-extents, given those two
    variances: Sequence[float]  # m^2 about those, over all classes
    log_likelihood: float  # of the bounds


NO_SIZE = Size([0.0] * len(CLASSES), UNKNOWN, False, (0.0, 0.0), (0.0, 0.0), 0.0)


@cache
def prior_of(sizes: str) -> SizePrior:
    usual = catalogue(sizes)
    middles = np.log(np.column_stack([usual.length, usual.width]) / 2)[..., None]
    spreads = np.column_stack([usual.length_spread, usual.width_spread])[..., None]
    density = (1 + ((LOG_GRID - middles) / spreads) ** 2 / 9) ** -5.0  # Student's t
    density = (density / density.sum(-1, keepdims=True)).astype(np.float32)
    return SizePrior(np.exp(LOG_GRID), density, usual.roundness, usual.roundness_spread, usual.kind)


def named(classes: Sequence[float], kind: int) -> int:
    """The class that a track goes by, which was of this `kind`."""
    most = max(classes)
    return classes.index(most) if most > LOYALTY * classes[kind] else kind


def posterior(seen: Evidence, prior: SizePrior, was_kind: int, was_crosswise: bool, is_first: bool) -> Size:
    masses, sizes, means, squares, area = kernels.size_integrals(seen, prior)
    total, count = sum(masses), len(CLASSES)
    classes = [(along + across) / total for along, across in zip(masses, masses[count:])]
    kind = named(classes, was_kind)
    loyalty = 1.0 if kind != was_kind else LOYALTY if was_crosswise else 1 / LOYALTY
    crosswise = loyalty * masses[kind + count] > masses[kind]

    # A first guess at the way that it lies would claim its neighbours' returns.
    lesser, greater = sorted(masses[kind::count])
    is_guess, halves, variances = is_first and lesser > UNDECIDED * greater, [], []
    for half, (least, most, *_), mean, square in zip(
        sizes[kind + count * crosswise], seen.bounds, means, squares
    ):
        if kind == UNKNOWN or is_guess or half < least:
            half = least
        widest = min(max(most, half) - 0.9 * least, 2 * half, VAGUEST)
        halves.append(half)
        variances.append(min(abs(square - 2 * half * mean + half**2), widest**2))
    return Size(classes, kind, crosswise, halves, variances, math.log(total / (area + 1e-9)))


def of_particle(particle: Particle, outline: Outline, hints: Hints, kind: int, prior: SizePrior) -> Size:
    traits, extents, travels, bounds = TRAITS[kind], particle.extents, particle.has_a_course, []
    spare = LIMBS[traits.is_ridden] if traits.has_limbs and not outline.planar else 0.0
    for extent, other, half in zip(extents, extents[::-1], particle.halves):
        least, most = (half, half) if extent.measured else (extent.least, extent.most)
        # What misleads the beams in one place does not in the next.
        broken = BROKEN[particle.exact] / (1 + travels * extent.most_views / ALIKE_VIEWS) ** 2
        room = math.log(most / least)
        gap = min(math.log(max(extent.reach / least, 1)), room)
        taper = TAPER * min(room / WIDE_APART, 1) * other.least if other.least < least else 0.0
        full = least * math.exp(MISSED + BETWEEN_BEAMS * gap) + taper
        whole = WHOLE[travels] * min(room + 0.1, 1) * math.exp(-gap / SPARSE) * (not outline.planar)
        bounds.append(Bounds(least, most + spare * least, broken, full, whole))
    along, across = alignment(particle, hints.road)
    shows_corners = (outline.planar or particle.exact) and outline.body is None
    variance = particle.covariance.item(ROUNDNESS, ROUNDNESS) if shows_corners else UNSHOWN
    seen = Evidence(bounds, hints.usual, along / (along + across), particle.roundness, variance)
    return posterior(
        seen, prior, kind, particle.size.crosswise, particle.size is NO_SIZE and not particle.exact
    )


def alignment(particle: Particle, road: complex) -> tuple[float, float]:
    """The density of a long object's yaw, relative to a uniform one: along the first axis, and the second."""
    velocity, doubt = particle.velocity, particle.velocity_variance
    square = abs(velocity) ** 2
    moves = square / (square + 9 * doubt + 0.05)
    if moves > 0.5:
        way, share, variance = velocity, (1 - ABREAST) * moves, ALIGNED**2 + doubt / square
    else:
        way, share, variance = road, ALONG_THE_ROAD * abs(road), ALIGNED**2
    off = math.sin(math.atan2(way.imag, way.real) - particle.yaw) ** 2
    peak = share * math.sqrt(math.pi / 2 / variance)
    along, across = math.exp(-off / variance / 2), math.exp((off - 1) / variance / 2)
    return 1 - share + peak * along, 1 - share + peak * across
