"""A beam that an edge cuts in two may give a range between the edge and what lies behind it."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array

BEAMS = 2  # past an edge that it may touch, since a beam can be wider than its step
DEPTH = 0.1  # m; returns nearer in range than this are on one thing, such as a leg
UNEVEN = 0.5  # how much the steps in range may differ on a surface that the beams graze
STEPS = (0.3, 2.5)  # m from an edge to what is behind it; over more, a laser tells the two echoes apart
PLAIN_LEAD = 1.5  # edges a scan; a single one, such as a wheel arch, looks the same in every scan
MEMORY = 0.98  # per scan that is looked at
FIRST_SCANS, SELDOM = 5, 10  # after those, a laser that shows no veils is looked at in one of so many


class Veiling:
    """Many lasers drop such returns themselves. There, what looks like one is a half-hidden leg or post."""

    def __init__(self) -> None:
        self._lead = 0.0  # of the edges with such a return over those without, summed over the recent scans
        self._scans, self._skipped = 0.0, 0

    @property
    def is_plain(self) -> bool:
        return self._lead > PLAIN_LEAD * self._scans

    def veils(self, ranges: Array, bearings: Array, step: float) -> Array:
        """Which planar returns to leave out: none, unless most edges have had one. Also learns from them."""
        found = np.zeros(len(ranges), bool)
        self._skipped = (self._skipped + 1) % SELDOM if self._scans > FIRST_SCANS and not self.is_plain else 0
        if self._skipped or len(ranges) <= 2 * BEAMS:
            return found
        order = bearings.argsort()
        ranges, bearings = ranges[order], bearings[order]
        alone, between = _alone_and_between(ranges, bearings, step)
        solid = np.flatnonzero(~between)
        jumps, beams = np.abs(np.diff(ranges[solid])), np.diff(solid)
        edges = (jumps > STEPS[0]) & (jumps < STEPS[1]) & (np.diff(bearings[solid]) < (beams + 0.5) * step)
        edges &= ~(alone[solid[1:]] | alone[solid[:-1]])  # from one surface to another
        self._lead = MEMORY * self._lead + np.where(beams[edges] > 1, 1, -1).sum()
        self._scans = MEMORY * self._scans + 1
        found[order] = between & self.is_plain
        return found


def _alone_and_between(ranges: Array, bearings: Array, step: float) -> tuple[Array, Array]:
    """Whether each is alone at its range; and also lies between a nearer return and a further one.

    A wall that the beams graze is so too, but recedes in even steps. The returns are in order of bearing.
    """
    count = len(ranges)
    depths = np.concatenate([ranges[-BEAMS:], ranges, ranges[:BEAMS]])
    angles = np.concatenate([bearings[-BEAMS:] - 2 * np.pi, bearings, bearings[:BEAMS] + 2 * np.pi])

    def further(shift: int) -> Array:
        """By how much the return so many beams on is; NaN if that beam has none."""
        others = slice(BEAMS + shift, BEAMS + shift + count)
        is_there = np.abs(angles[others] - bearings) < (abs(shift) + 0.5) * step
        return np.where(is_there, depths[others] - ranges, np.nan)

    left, far_left, right, far_right = map(further, (-1, -BEAMS, 1, BEAMS))
    alone = ~(np.fmin(np.abs(left), np.abs(right)) < DEPTH)
    rising = (np.fmin(left, far_left) < -DEPTH) & (np.fmax(right, far_right) > DEPTH)
    falling = (np.fmax(left, far_left) > DEPTH) & (np.fmin(right, far_right) < -DEPTH)
    even = np.abs(left + right) < UNEVEN * np.abs(right - left) / 2
    goes_on = [
        np.abs(far - BEAMS * near) < UNEVEN * np.abs(near)
        for near, far in ((left, far_left), (right, far_right))
    ]
    return alone, alone & (rising | falling) & ~(even & (goes_on[0] | goes_on[1]))
