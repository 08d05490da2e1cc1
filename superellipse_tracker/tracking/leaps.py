"""A moving track does not leap. Its contour grows over a few scans, and on another object it ends."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array, pairs
from superellipse_tracker.calibration.rig import SILENCE
from superellipse_tracker.filters.base import (
    HALVES,
    YAW,
    Estimates,
    axes,
    centres,
    quarter_turned,
    velocities,
)
from superellipse_tracker.tracking.records import Records
from superellipse_tracker.tracking.report import ELONGATED

STEP = 0.7  # m by which returns may move within one object, as from a walker's one leg to the other
EASING = 0.9  # of the furthest that a centre may move


class Trails:
    """Where the moving tracks were at each sensor's last scan, since results may be given at any one's."""

    def __init__(self) -> None:
        self._last: dict[str, tuple[Array, Estimates]] = {}  # their serials, and their estimates

    def follow(self, now: Estimates, records: Records) -> Array:
        """Whether each track has leapt to another object. Eases the growth of the others in `now`."""
        leapt = np.zeros(len(records), bool)
        for serials, before in self._last.values():
            if not len(serials):
                continue
            theirs, rows = (serials[:, None] == records.serial).nonzero()
            far = _has_leapt(before[theirs], now[rows])
            if far.any():
                _ease_growth(before[theirs[far]], now, rows[far])
                leapt[rows] |= _has_leapt(before[theirs], now[rows])
        return leapt

    def note(self, sensor: str, now: Estimates, records: Records) -> None:
        self._last[sensor] = records.serial[records.moving], now[records.moving]


def _has_leapt(before: Estimates, now: Estimates) -> Array:
    """Whether its centre has left its old contour further behind than its speed could take it."""
    speed = np.maximum(np.abs(velocities(before.mean)), np.abs(velocities(now.mean)))
    way, elapsed = np.abs(centres(now.mean) - centres(before.mean)), np.abs(now.time - before.time)
    return (way > _reach(before) + speed * elapsed) & (elapsed < SILENCE)


def _ease_growth(old: Estimates, now: Estimates, rows: Array) -> None:
    """What passed for a cyclist may prove to be the front of a lorry.

    If the new contour holds the old one's place, it is reached in steps, between which the sides that both
    share stay where they are.
    """
    new = now.mean[rows]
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
