"""One shape for an object, from its best views; and which way it lay in each of them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from superellipse_tracker.arrays import Array, pairs, wrap
from superellipse_tracker.classes import HAS_LIMBS, UNKNOWN
from superellipse_tracker.filters.base import HALVES, ROUNDNESS, YAW, axes, centres
from superellipse_tracker.filters.sizes import LOYALTY

SETTLING = 8  # sightings before a filter's shape counts in full
MISTAKEN = 1e-3  # times that a view counts whose size was that of another class
MOVED = 3  # times that a view counts once the object has moved, and so parted from what stood beside it


class Shape(NamedTuple):
    halves: Array  # (2,) m, along its heading and across
    deviations: Array  # (3,) of those and of the roundness
    roundness: float
    height: float
    classes: Array

    @property
    def kind(self) -> int:
        return int(self.classes.argmax())


def merit(rows: Array) -> Array:
    """A view counts by its returns, and by what the filter had seen before it."""
    settled = np.minimum(_views_so_far(rows) / SETTLING, 1) ** 2
    return rows["size"] * settled * np.where(rows["has_moved"], MOVED, 1)


def _views_so_far(rows: Array) -> Array:
    _, first, piece = np.unique(rows["key"], return_index=True, return_inverse=True)
    return np.maximum(np.arange(len(rows)) - first[piece] + 1, 1)


def weighted_median(values: Array, weights: Array) -> float:
    order = np.argsort(values, kind="stable")
    return float(values[order[np.searchsorted(np.cumsum(weights[order]), weights.sum() / 2)]])


def classes_of(rows: Array) -> Array:
    """What has never moved is `unknown` at even odds, as it is online."""
    classes = np.average(rows["classes"], axis=0, weights=merit(rows))
    if not rows["moving"].any():
        classes[UNKNOWN] *= LOYALTY
    return classes / classes.sum()


def facing(rows: Array, headings: Array) -> Array:
    """The same sightings, each described with the yaw that is nearest to its heading."""
    rows, turns = rows.copy(), np.rint(wrap(headings - rows["mean"][:, YAW]) / (np.pi / 2))
    rows["mean"][:, YAW] = headings + wrap(rows["mean"][:, YAW] + turns * np.pi / 2 - headings)
    odd = turns % 2 == 1
    for column in (rows["mean"][:, HALVES], rows["variances"][:, HALVES], rows["visible"]):
        column[odd] = column[odd, ::-1]
    return rows


def long_axes(rows: Array) -> Array:
    halves = rows["mean"][:, HALVES]
    return rows["mean"][:, YAW] + np.pi / 2 * (halves[:, 1] > halves[:, 0])


def shape_of(rows: Array) -> Shape:
    """The sightings must all be `facing` the same way."""
    classes, state, variances = classes_of(rows), rows["mean"], rows["variances"]
    weights = merit(rows) * np.where(rows["kind"] == classes.argmax(), 1, MISTAKEN)
    # The filter's bounds on a size sum up all its views so far.
    sure = (weights * _views_so_far(rows))[:, None] / (
        variances[:, HALVES] + (0.03 * state[:, HALVES].mean(0)) ** 2
    )
    halves = np.array([weighted_median(state[:, HALVES][:, i], sure[:, i]) for i in range(2)])
    if classes.argmax() != UNKNOWN and not HAS_LIMBS[classes.argmax()]:
        body = pairs(
            (np.column_stack([rows["points"], rows["hull"]]) - centres(state)[:, None]) / axes(state)[:, None]
        )
        halves = np.maximum(halves, np.percentile(np.ptp(body, axis=1), 75, axis=0) / 2)
    deviations = np.percentile(variances[:, 3:6], 25, axis=0).clip(0) ** 0.5
    return Shape(
        halves,
        deviations,
        weighted_median(state[:, ROUNDNESS], weights),
        weighted_median(rows["height"], weights),
        classes,
    )


def reshaped(rows: Array, shape: Shape) -> Array:
    """(N, 3) x, y and yaw of contours of this shape that keep the sides which the sensor faced."""
    state = rows["mean"]
    seen_from = pairs((rows["sensor"] - centres(state)) / axes(state))
    shifts = -np.sign(seen_from) * (np.abs(seen_from) > state[:, HALVES]) * (shape.halves - state[:, HALVES])
    return np.column_stack([pairs(centres(state) + axes(state) * (shifts @ [1, 1j])), state[:, YAW]])
