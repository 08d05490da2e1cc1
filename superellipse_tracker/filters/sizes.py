"""The posterior over class, orientation and size, given the least and the most that each extent can be.

These bounds sum up all views, and are weighed once. So a thousand scans of a car's front say no more
about its length than one does.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array, clipped
from superellipse_tracker.classes import CLASSES, UNKNOWN, catalogue

LOG_GRID = np.linspace(np.log(0.02), np.log(30), 128)  # of half-extents in m
SOFTNESS = 0.04  # of a bound's logarithm: mirrors, wheels and noise
NEARLY = 0.08  # share of an extent that its returns miss, where they reach both its ends
LOYALTY = 2.0  # odds in favour of the last choice, so that it does not flicker
OF_CLASS = np.tile(np.eye(len(CLASSES)), 2)  # (C, 2 C) whether each choice is of each class
FAVOURS_CLASS = np.where(OF_CLASS.T, LOYALTY, 1)  # a row for each last choice
FAVOURS_CHOICE = np.where(np.eye(2 * len(CLASSES)), LOYALTY, 1)


class Sizes(NamedTuple):
    classes: Array  # (..., C) probabilities
    choice: Array  # (...) the likeliest class, plus C if its length lies along the second axis
    halves: Array  # (..., 2) the expected half-extents, given that choice
    variances: Array  # (..., 2) about those, over all choices
    log_density: Array  # (...) of objects within the bounds


@dataclass
class SizePrior:
    log_grid: Array
    density: Array  # (2 U, G) of the usual objects' half-lengths, and then of their half-widths
    members: Array  # (2 U, 2 C) whether each, along the first axis and then across it, is of each choice
    softness: float = SOFTNESS
    nearly: float = NEARLY


@cache
def _prior(sizes: str) -> SizePrior:
    usual = catalogue(sizes)
    middles = np.log(np.append(usual.length, usual.width) / 2)
    spreads = np.append(usual.length_spread, usual.width_spread)
    density = (1 + ((LOG_GRID[:, None] - middles) / spreads) ** 2 / 9) ** -5.0  # Student's t
    members = np.kron(np.eye(2), np.eye(len(CLASSES))[usual.kind])
    return SizePrior(LOG_GRID, (density / density.sum(0)).T, members)


def posterior(
    least: Array,
    most: Array,
    awake: Array,
    usual: Array,
    lengthwise: Array,
    last: Array,
    broken: Array,
    sizes: str,
    whole: float = 0.0,
) -> Sizes:
    """Bounds are (T, N, 2), `usual` (T, N, U) is the prior of the usual objects, and `lengthwise` (T, N) is
    the probability that a long object's length lies along the first axis. `broken` (T,) is the probability
    that an extent lies beyond its upper bound after all. `whole` is the odds that the returns span nearly
    all of it."""
    prior = _prior(sizes)
    likelihoods, leaning, means, squares, area = kernels.size_integrals(
        least, most, awake, broken, whole, prior
    )
    along = usual * lengthwise[..., None]
    along[..., -1] = usual[..., -1] / 2  # what is unknown may lie any way
    ways = np.concatenate([along, usual - along], axis=-1)
    weights = likelihoods * ways
    total = weights.sum(-1, keepdims=True)
    weights /= total

    shares = weights @ prior.members
    classes = shares[..., : len(CLASSES)] + shares[..., len(CLASSES) :]
    kind, choice = _chosen(classes, shares, last)
    # A part of a car fits a smaller thing just as well, so `whole` decides sizes within a class alone.
    chosen = (leaning * ways / total) ** 2 * prior.members.T[choice]
    halves = np.maximum((means @ chosen[..., None])[..., 0] / (chosen.sum(-1)[..., None] + 1e-300), least)
    halves = np.where(halves < (1 + 3 * SOFTNESS) * most, np.minimum(halves, most), halves)
    halves = np.where((kind == UNKNOWN)[..., None], least, halves)
    variances = ((squares - 2 * means * halves[..., None]) @ weights[..., None])[..., 0] + halves**2
    widest = np.minimum(np.maximum(most, halves) - 0.9 * least, 2 * halves)
    variances = clipped(variances, 0, widest**2)
    return Sizes(classes, choice, halves, variances, np.log(total[..., 0] / (area + 1e-9)))


def _chosen(classes: Array, shares: Array, last: Array) -> tuple[Array, Array]:
    """The likeliest class, and the likeliest choice of that class. The `last` choice is favoured in both."""
    kind = (classes * FAVOURS_CLASS[last]).argmax(-1)
    return kind, (shares * FAVOURS_CHOICE[last] * OF_CLASS[kind]).argmax(-1)
