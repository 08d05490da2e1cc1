"""The posterior over class, orientation and size, given the least and the most that each extent can be.

These bounds sum up all views, and are weighed once. So a thousand scans of a car's front say no more
about its length than one does.
"""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.classes import CLASSES, UNKNOWN, catalogue

LOG_GRID = np.linspace(np.log(0.02), np.log(30), 128, dtype=np.float32)  # of half-extents in m
SOFTNESS = 0.04  # of a bound's logarithm: mirrors, wheels and noise
NEARLY = 0.08  # share of an extent that its returns miss, where they reach both its ends
RISE, FALL = 0.5, 0.1  # per scan, of a bound that tightens and of one that gives way
AGREEMENT = 0.16  # of a bound; a view that comes this near bears it out
SILHOUETTE = 6  # views that an open edge counts for, since it is no glimpse through a window
UNBOUNDED = 1e3  # m
LOYALTY = 2.0  # odds in favour of the last choice, so that it does not flicker


class Sizes(NamedTuple):
    classes: Array  # (..., C) probabilities
    choice: Array  # (...) the likeliest class, plus C if its length lies along the second axis
    halves: Array  # (..., 2) the expected half-extents, given that choice
    variances: Array  # (..., 2) about those, over all choices
    log_density: Array  # (...) of objects within the bounds


@cache
def _tables(sizes: str) -> tuple[Array, Array]:
    """(G, 3 * 2 * U): the prior's moments on the grid, for lengths and widths. (2 U, 2 C): who is what."""
    usual = catalogue(sizes)
    middles, spreads = (
        np.log(np.append(usual.length, usual.width) / 2),
        np.append(usual.length_spread, usual.width_spread),
    )
    prior = (1 + ((LOG_GRID[:, None] - middles) / spreads) ** 2 / 9) ** -5.0  # Student's t
    prior /= prior.sum(0)
    moments = np.hstack([prior * np.exp(power * LOG_GRID)[:, None] for power in range(3)])
    return moments.astype(np.float32), np.kron(np.eye(2), np.eye(len(CLASSES))[usual.kind])


def posterior(
    least: Array,
    most: Array,
    prior: Array,
    lengthwise: Array,
    last: Array,
    broken: Array,
    sizes: str,
    whole: float = 0.0,
) -> Sizes:
    """Bounds are (..., 2), `prior` (..., U) is over the usual objects, and `lengthwise` (...) is the
    probability that a long object's length lies along the first axis. `broken` is the probability that an
    extent lies beyond its upper bound after all. `whole` is the odds that the returns span nearly all
    of it."""
    moments, members = _tables(sizes)
    count = prior.shape[-1]
    above, below = (
        np.tanh((LOG_GRID - np.log(bound, dtype=np.float32)[..., None]) * np.float32(sign / SOFTNESS)) + 1
        for bound, sign in ((least, 1), (most, -1))
    )
    above *= below + (2 * broken).astype(np.float32)
    ways = lengthwise[..., None] * np.repeat([1.0, -1.0], count) + np.repeat([0.0, 1.0], count)
    ways[..., [count - 1, -1]] = 0.5  # what is unknown may lie any way
    ways *= np.concatenate([prior, prior], axis=-1)
    found = _integrated(above, moments)
    weights = found[..., 0, 0, :] * found[..., 1, 0, :] * ways
    total = weights.sum(-1, keepdims=True)
    weights /= total
    refined = weights
    if whole:  # a part of a car fits a smaller thing just as well, so this decides sizes within a class alone
        near = np.exp(-np.abs(LOG_GRID - np.log(least, dtype=np.float32)[..., None]) / np.float32(NEARLY))
        found = _integrated(above * (1 + np.float32(whole / NEARLY) * near), moments)
        refined = found[..., 0, 0, :] * found[..., 1, 0, :] * ways / total
    means, squares = (found[..., power, :] / found[..., 0, :] for power in (1, 2))

    shares = weights @ members
    classes = shares[..., : len(CLASSES)] + shares[..., len(CLASSES) :]
    options = np.arange(2 * len(CLASSES))
    kind = (
        classes * (1 + (LOYALTY - 1) * (options[: len(CLASSES)] == last[..., None] % len(CLASSES)))
    ).argmax(-1)
    loyal = shares * (1 + (LOYALTY - 1) * (options == last[..., None]))
    choice = (loyal * (options % len(CLASSES) == kind[..., None])).argmax(-1)
    chosen = (refined**2 * members.T[choice])[..., None, :]
    halves = np.maximum((means * chosen).sum(-1) / (chosen.sum(-1) + 1e-300), least)
    halves = np.where(halves < (1 + 3 * SOFTNESS) * most, np.minimum(halves, most), halves)
    halves = np.where((kind == UNKNOWN)[..., None], least, halves)
    variances = ((squares - 2 * means * halves[..., None]) * weights[..., None, :]).sum(-1) + halves**2
    sums = above.sum(-1)
    variances = np.clip(variances, 0, np.minimum(np.maximum(most, halves) - 0.9 * least, 2 * halves) ** 2)
    return Sizes(
        classes, choice, halves, variances, np.log(total[..., 0] / (sums[..., 0] * sums[..., 1] + 1e-9))
    )


def _integrated(likelihoods: Array, moments: Array) -> Array:
    """(..., 2 axes, 3 powers, 2 U): each usual object's moments, lying along the first axis and across it."""
    found = (likelihoods.reshape(-1, len(LOG_GRID)) @ moments).astype(float) + 1e-30
    found = found.reshape(*likelihoods.shape[:-1], 3, 2, -1)
    found[..., 1, :, :, :] = found[..., 1, :, ::-1, :].copy()
    return found.reshape(*likelihoods.shape[:-1], 3, -1)


class Bounds(NamedTuple):
    """On the half-extents: (..., 2)."""

    least: Array  # m; 0 before the first view
    most: Array
    views: Array  # (..., 2, 2) that have borne out `least`, and `most`


def tightened(bounds: Bounds, spans: Array, rooms: Array, probed: Array) -> Bounds:
    """The bounds after a view that shows half `spans`, with half `rooms` for more beyond them.

    A bound that many views have borne out holds. One that came from a stray return, or from a glimpse
    through a window, fades. The lower one also gives way to beams that went through where the object
    would be and came back: `probed` is the room by those.
    """
    least, most = bounds[:2]
    shown = np.minimum(spans + rooms, UNBOUNDED)
    reaches, agrees = (np.abs(new - old) < AGREEMENT * old for new, old in ((spans, least), (shown, most)))
    below = np.where(spans > (1 + AGREEMENT) * least, 0, bounds.views[..., 0]) + reaches
    above = bounds.views[..., 1] / np.where(spans > most, 4, 1) + (agrees & (shown < UNBOUNDED))

    rise = np.where(spans > most, RISE / (1 + above), RISE)
    fall = np.where(spans + probed < least, FALL, FALL / (1 + below) ** 2)
    least = np.where(least > 0, least + (spans - least) * np.where(spans > least, rise, fall), spans)
    above = np.maximum(above, SILHOUETTE * (rooms < probed) * (shown <= most) * (shown > least))
    weight = 1 / np.maximum(above, 1)
    rate = np.where(agrees, np.clip(weight, FALL, RISE), np.where(shown < most, RISE, FALL * weight**2))
    # A view that leaves more room than the bound does is vaguer, and loosens it little.
    rate *= np.where(agrees & (shown > most), np.clip((most - least) / (rooms + 1e-9), 0, 1) ** 2, 1)
    moved = np.where(most < UNBOUNDED, most + (np.minimum(shown, 2 * most) - most) * rate, shown)
    most = np.maximum(np.where(shown < least, most, moved), least * (1 + SOFTNESS))
    return Bounds(least, most, np.stack([below, above], axis=-1))
