"""The robot's own body and load: what stays in one place beside the sensor while that moves."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array, group_maxima, group_means, indices, some
from superellipse_tracker.config import Config
from superellipse_tracker.pose import Twist

SIDE = 256  # cells
CELL = 0.1  # cluster gaps
ARMS_LENGTH = 1.5  # m; a part that does not touch the sensor is looked for this far
ABSENCE = 2.0  # s for which a part may send nothing back
PROOF = 8.0  # s in one place that make a new load part of the body, and a part sure beside other things
RIGID_SHARE, SHIFTED_SHARE = 0.96, 0.8  # of a cluster: with more in place it is rigid, with less it has moved
AROUND = (np.arange(-1, 2)[:, None] * SIDE + np.arange(-1, 2)).ravel()


class OwnBody:
    """A grid in the sensor's frame, on a clock that runs while the sensor moves.

    A wall alongside keeps its place too, but runs off the grid. So does something that follows at the
    same speed, but that neither touches the sensor nor keeps its place when the sensor's motion changes.
    """

    def __init__(self, config: Config) -> None:
        self._cell, self._least_speed = CELL * config.segmentation.cluster_gap, config.tracking.min_speed
        self._touch = min(config.sensor.body_radius, ARMS_LENGTH)
        self._first, self._last = np.full((2, SIDE * SIDE), -np.inf)
        self._carried = np.full(SIDE * SIDE, np.inf)  # since when
        self._clock, self._shaken = 0.0, False
        self._first_twist: Twist | None = None

    def holds(self, points: Array, clusters: Array, twist: Twist, elapsed: float, radius: float) -> Array:
        """Whether each point lies on the body; and learns from them. All is in the sensor's frame.

        What lies wholly within `radius` need not touch the sensor, nor wait until that moves.
        """
        held, moves = np.zeros(len(points), bool), _pace(twist) > self._least_speed / 2
        unmoved = not moves and not self._clock
        if unmoved and self._first_twist is not None and not radius:
            return held
        ranges = np.abs(points)
        near, cells = self._cells_of(points, ranges)
        within = group_maxima(clusters, ranges, len(points)) < radius if radius else held.copy()
        if self._first_twist is None:
            self._first[cells[:, None] + AROUND] = self._last[cells[:, None] + AROUND] = 0
            self._first_twist = twist
            return within[clusters]
        if unmoved:
            held[near] = self._first[cells] == 0
            return (within & (group_means(clusters, held, len(points)) > RIGID_SHARE))[clusters]
        if not self._clock and elapsed and self._first_twist == Twist() and _pace(twist) > 10 * elapsed:
            self._first_twist = twist  # no robot starts so fast: it was under way at the first scan
        self._clock = now = self._clock + elapsed * moves
        self._shaken |= (
            _pace(Twist(twist[0] - self._first_twist[0], twist[1] - self._first_twist[1])) > self._least_speed
        )
        fresh = cells[now - self._last[cells] > ABSENCE]
        self._first[fresh], self._carried[fresh], self._last[cells] = now, np.inf, now

        rigid = (self._first[cells] == 0) | (now - self._first[cells] > PROOF)
        if some(rigid):
            labels, sizes = clusters[near], np.bincount(clusters)
            attached = ranges[near] < (ARMS_LENGTH if self._shaken else self._touch)
            attached |= within[labels]
            share = np.bincount(labels, rigid, len(sizes)) / np.maximum(sizes, 1)
            # A whole thing that is not quite rigid is alive. A larger cluster may be a part and a passer-by.
            has_shifted = (share > 0.5) & (share < np.where(within[: len(sizes)], RIGID_SHARE, SHIFTED_SHARE))
            shifted = cells[has_shifted[labels] & (now - self._carried[cells] < PROOF)]
            self._first[shifted[:, None] + AROUND], self._carried[shifted[:, None] + AROUND] = now, np.inf
            carried = ((share > RIGID_SHARE) & (np.bincount(labels, attached, len(sizes)) > 0))[labels]
            around = cells[carried, None] + AROUND
            self._carried[around], self._last[around] = np.minimum(self._carried[around], now), now
            self._first[around] = np.where(np.isinf(self._first[around]), now, self._first[around])
            held[near] = carried | (now - self._carried[cells] > PROOF)
        return held

    def spare(self, points: Array) -> None:
        """Someone walks there, who is no new load however well they keep pace."""
        if self._clock:
            self._first[self._cells_of(points, np.abs(points))[1]] = self._clock

    def _cells_of(self, points: Array, ranges: Array) -> tuple[Array, Array]:
        """Which points lie on the grid, and their cells."""
        near = indices(ranges < (SIDE / 2 - 2) * self._cell)
        places = points[near] / self._cell + complex(SIDE / 2, SIDE / 2)
        return near, places.real.astype(int) * SIDE + places.imag.astype(int)


def _pace(twist: Twist) -> float:
    """The speed of a point at arm's length."""
    return abs(twist.velocity) + abs(twist.yaw_rate) * ARMS_LENGTH
