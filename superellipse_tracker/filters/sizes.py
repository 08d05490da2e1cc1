"""The posterior over class, orientation and size, given the least and the most that each extent can be.

These bounds sum up all views, and are weighed once. So a thousand scans of a car's front say no more
about its length than one does.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array
from superellipse_tracker.classes import CLASSES, UNKNOWN, catalogue
from superellipse_tracker.filters.belief import LOYALTY, Belief

LOG_GRID = np.linspace(np.log(0.02), np.log(30), 128)  # of half-extents in m
SOFTNESS = 0.04  # of a bound's logarithm: mirrors, wheels and noise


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
    nearly: float = 0.08  # share of an extent that its returns miss, where they reach both its ends
    odd_outline: float = 0.02  # the density of a roundness that is unlike the class's


class Evidence(NamedTuple):
    least: Sequence[float]  # m; bounds on both half-extents
    most: Sequence[float]
    usual: Array  # (U,) the probability of each usual object, by all else
    lengthwise: float = 0.5  # the probability that a long object's length lies along the first axis
    broken: Sequence[float] = (0.01, 0.01)  # the probability that each lies beyond its upper bound after all
    whole: float = 0.0  # the odds that the returns span nearly all of an extent
    roundness: float = 0.5
    roundness_variance: float = 100.0


class Size(NamedTuple):
    classes: list[float]  # probabilities, by these bounds alone
    kind: int  # the likeliest class, by the belief too
    crosswise: bool  # whether its length likely lies along the second axis
    halves: Sequence[float]  # m; the expected half-extents, given those two
    variances: Sequence[float]  # m^2 about those, over all classes
    log_density: float  # of objects within the bounds


NO_SIZE = Size([0.0] * len(CLASSES), UNKNOWN, False, (0.0, 0.0), (0.0, 0.0), 0.0)


@cache
def prior_of(sizes: str) -> SizePrior:
    usual = catalogue(sizes)
    middles = np.log(np.column_stack([usual.length, usual.width]) / 2)[..., None]
    spreads = np.column_stack([usual.length_spread, usual.width_spread])[..., None]
    density = (1 + ((LOG_GRID - middles) / spreads) ** 2 / 9) ** -5.0  # Student's t
    density = (density / density.sum(-1, keepdims=True)).astype(np.float32)
    return SizePrior(np.exp(LOG_GRID), density, usual.roundness, usual.roundness_spread, usual.kind)


def posterior(seen: Evidence, prior: SizePrior, belief: Belief, news: float, was_crosswise: bool) -> Size:
    masses, sizes, means, squares, area = kernels.size_integrals(seen, prior)
    total, count = sum(masses), len(CLASSES)
    classes = [(along + across) / total for along, across in zip(masses, masses[count:])]
    _, kind = belief.with_view(classes, news)
    loyalty = 1.0 if kind != belief.kind else LOYALTY if was_crosswise else 1 / LOYALTY
    crosswise = loyalty * masses[kind + count] > masses[kind]

    halves, variances = [], []
    for half, least, most, mean, square in zip(sizes[kind + count * crosswise], *seen[:2], means, squares):
        if kind == UNKNOWN or half < least:
            half = least
        elif most < half < (1 + 3 * SOFTNESS) * most:
            half = most
        widest = min(max(most, half) - 0.9 * least, 2 * half)
        halves.append(half)
        variances.append(min(abs(square - 2 * half * mean + half**2), widest**2))
    return Size(classes, kind, crosswise, halves, variances, math.log(total / (area + 1e-9)))
