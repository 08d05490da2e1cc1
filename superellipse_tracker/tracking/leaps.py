"""A moving track does not leap. Its contour grows over a few scans, and on another object it ends."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array, pairs
from superellipse_tracker.filters.base import (
    HALVES,
    YAW,
    Estimates,
    axes,
    centres,
    quarter_turned,
    velocities,
)
from superellipse_tracker.tracking.report import ELONGATED

STEP = 0.7  # m by which returns may move within one object, as from a walker's one leg to the other
EASING = 0.9  # of the furthest that a centre may move


def has_leapt(before: Estimates, now: Estimates) -> Array:
    """Whether its centre has left its old contour further behind than its speed could take it."""
    speed = np.maximum(np.abs(velocities(before.mean)), np.abs(velocities(now.mean)))
    way = np.abs(centres(now.mean) - centres(before.mean))
    return way > _reach(before) + speed * np.abs(now.time - before.time)


def ease_growth(before: Estimates, now: Estimates, moving: Array) -> None:
    """Changes `now`, whose first rows are the tracks of `before`.

    What passed for a cyclist may prove to be the front of a lorry. If the new contour holds the old one's
    place, it is reached in steps, between which the sides that both share stay where they are.
    """
    rows = np.flatnonzero(moving & has_leapt(before, now[: len(moving)]))
    if not len(rows):
        return
    old, new = before[rows], now.mean[rows]
    expected = centres(old.mean) + velocities(old.mean) * (now.time[rows] - old.time)
    back = expected - centres(new)
    same = (np.abs(pairs(back / axes(new))) < new[:, HALVES] + STEP).all(1)
    withheld = same * (1 - EASING * _reach(old) / np.abs(back))
    turns = np.rint((new[:, YAW] - old.mean[:, YAW]) / (np.pi / 2)).astype(int)
    old_halves = quarter_turned(old.mean, old.covariance, turns)[0][:, HALVES]
    shift = pairs(withheld * back)
    now.mean[rows, :2] += shift
    now.mean[rows, HALVES] += withheld[:, None] * (old_halves - new[:, HALVES])
    now.covariance[rows, :2, :2] += shift[:, :, None] * shift[:, None, :]


def _reach(before: Estimates) -> Array:
    """Half the length and a step. The length of a round object may be either extent."""
    short, long = np.sort(before.mean[:, HALVES]).T
    return np.where(long < ELONGATED * short, short, long) + STEP
