"""New particles from an outline alone: each is a size class in one orientation."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from superellipse_tracker.arrays import Array, pairs
from superellipse_tracker.config import FilterConfig
from superellipse_tracker.filters import visibility
from superellipse_tracker.filters.base import (
    HALVES,
    ROUNDNESS,
    STATE_SIZE,
    YAW,
    Outlines,
    X,
    Y,
    axes,
)
from superellipse_tracker.filters.sizes import SIZE_CLASSES, class_shares

# Anything else is about as large as it looks: share, turn from the fitted box, 1 / exponent.
# The rhombus has its axes on the box's diagonals.
OTHER_SHAPES = np.array([[0.03, 0, 0.3], [0.03, np.pi / 2, 0.3], [0.01, np.nan, 0.7]])
OTHER_ASPECTS = np.array([1.2, 0.4])  # least length by width seen, and width by length seen
OTHER_ROUNDNESS_STD = 0.2
OTHER_SIZE_STD = 0.4  # relative
TRIED_YAWS = np.linspace(0, np.pi / 2, 18, endpoint=False)
YAW_STD = 0.3  # rad


class Seeds(NamedTuple):
    """H hypotheses about each of T outlines. Velocities are left at zero."""

    mean: Array  # (T, H, 9) the prior
    deviation: Array  # (T, H, 9)
    likely: Array  # (T, H, 9) the prior, with the extents that the outline shows
    log_prior: Array  # (T, H)
    promise: Array  # (T, H) a quick guess at the log posterior


def box_yaws(outlines: Outlines, roughness: Array) -> Array:
    """The yaw, within a quarter turn, of the box whose near sides hug each outline best."""
    turned = (outlines.points - outlines.sensor[:, None]).T[..., None] * np.exp(-1j * TRIED_YAWS)
    gaps = []
    for coordinate in (turned.real, turned.imag):
        low, high = coordinate.min(0), coordinate.max(0)
        gaps.append(
            np.where(
                low > 0,
                coordinate - low,
                np.where(high < 0, high - coordinate, np.minimum(coordinate - low, high - coordinate)),
            )
        )
    gap = np.minimum(np.minimum(*gaps), 10 * roughness[:, None])
    return TRIED_YAWS[(gap * outlines.valid.T[..., None]).sum(0).argmin(1)]


def hypotheses(outlines: Outlines, roughness: Array, config: FilterConfig, courses: Array) -> Seeds:
    """Along each outline's course, or where that is NaN, along its best box."""
    yaws = np.where(np.isnan(courses), box_yaws(outlines, roughness), courses)
    classes = np.repeat(SIZE_CLASSES[config.sizes], 2, axis=0)
    known = len(classes)
    turns = np.concatenate([np.arange(known) % 2 * np.pi / 2, OTHER_SHAPES[:, 1]])
    mean = np.zeros((len(outlines), len(turns), STATE_SIZE))
    deviation = np.zeros_like(mean)
    mean[..., YAW] = yaws[:, None] + turns
    mean[:, -1, YAW] = np.angle(outlines.points[:, -1] - outlines.points[:, 0])
    mean[..., ROUNDNESS] = np.concatenate([classes[:, 5], OTHER_SHAPES[:, 2]])
    deviation[..., YAW], deviation[..., ROUNDNESS] = YAW_STD, OTHER_ROUNDNESS_STD
    deviation[:, :known, ROUNDNESS] = classes[:, 6]
    if not config.learn_exponent:
        mean[..., ROUNDNESS], deviation[..., ROUNDNESS] = 1 / config.exponent, 0

    middle = outlines.points.mean(1)[:, None]
    mean[..., X], mean[..., Y], mean[..., HALVES] = middle.real, middle.imag, roughness[:, None, None]
    box = visibility.look(mean, outlines, roughness)
    seen = np.maximum(box.half_spans, roughness[:, None, None])
    mean[..., HALVES] = np.maximum(seen, OTHER_ASPECTS * seen[..., ::-1])
    deviation[..., HALVES] = OTHER_SIZE_STD * mean[..., HALVES]
    mean[:, :known, HALVES] = classes[:, [1, 3]] / 2
    deviation[:, :known, HALVES] = classes[:, [2, 4]] / 2
    deviation[..., X] = deviation[..., Y] = 2 * seen.max((1, 2))[:, None] + 3 * roughness[:, None]

    _shift(mean, (box.low + box.high) / 2 + box.loose_end * (mean[..., HALVES] - box.half_spans))
    _place_rhombus(mean[:, -1], outlines, roughness)
    sight = visibility.look(mean, outlines, roughness)
    variance = deviation[..., HALVES] ** 2 + (0.15 * seen) ** 2 + roughness[:, None, None] ** 2
    excess = seen - mean[..., HALVES]
    surprise = np.where(sight.visible, excess, np.maximum(excess, 0)) ** 2 / variance
    surprise += sight.visible * np.log(variance / seen.max((1, 2), keepdims=True) ** 2)
    shares = np.repeat(class_shares(outlines.heights, config.sizes), 2, axis=1) / 2
    log_prior = np.log(np.hstack([shares, np.tile(OTHER_SHAPES[:, 0], (len(shares), 1))]))
    likely = mean.copy()
    likely[..., HALVES] += np.where(sight.visible, excess, np.maximum(excess, 0))
    return Seeds(mean, deviation, likely, log_prior, log_prior - surprise.sum(-1) / 2)


def _place_rhombus(states: Array, outlines: Outlines, roughness: Array) -> None:
    """The outline's ends are two opposite corners, and the point furthest from them is a third."""
    middle = (outlines.points[:, 0] + outlines.points[:, -1]) / 2
    body = (outlines.points - middle[:, None]) * axes(states).conj()[:, None]
    states[:, X], states[:, Y] = middle.real, middle.imag
    states[:, HALVES] = np.maximum(np.abs(pairs(body)).max(1), roughness[:, None])


def _shift(states: Array, in_body: Array) -> None:
    shift = (in_body[..., 0] + 1j * in_body[..., 1]) * axes(states)
    states[..., X] += shift.real
    states[..., Y] += shift.imag
