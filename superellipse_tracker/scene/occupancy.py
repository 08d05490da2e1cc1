"""What stood where in the last few seconds, on a grid that wraps around and so never grows."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.config import SensorConfig

SIDE = 1024  # cells; what the wrap brings together lies more than twice the range apart
BACKGROUND_KEPT = 20.0  # s; a dark wall may send nothing back for long
KEPT = 5.0  # s for which anything else is remembered
SETTLING = 0.7  # s of standing there that make something part of the scenery
AROUND = np.array([-1, 0, 1])[:, None]


class Recollection(NamedTuple):
    """Of each place."""

    settled: Array  # something still has stood here for a while
    background: Array  # something too large for an object has stood here


class Occupancy:
    def __init__(self, config: SensorConfig) -> None:
        self._cell = max(config.drift / 2, 2.5 * config.max_range / SIDE)
        self._first, self._last, self._background = np.full((3, SIDE * SIDE), -np.inf)
        self._tiles = np.zeros(SIDE * SIDE, np.int16)  # which lap of the wrap each cell was written in

    def recall(self, points: Array, time: float) -> Recollection:
        cells, tiles = self._cells(points, AROUND[1:2])
        ours = self._tiles[cells] == tiles
        settled = (time - self._last[cells] < KEPT) & (time - self._first[cells] > SETTLING)
        return Recollection(settled & ours, (time - self._background[cells] < BACKGROUND_KEPT) & ours)

    def note(self, still: Array, background: Array, time: float) -> None:
        """`background` says which of the `still` points are."""
        cells, tiles = self._cells(still, AROUND)
        foreign = cells[self._tiles[cells] != tiles]
        self._last[foreign] = self._background[foreign] = -np.inf
        self._first[cells[time - self._last[cells] >= KEPT]] = time
        self._last[cells], self._tiles[cells] = time, tiles
        self._background[cells[np.tile(background, len(AROUND) ** 2)]] = time

    def _cells(self, points: Array, offsets: Array) -> tuple[Array, Array]:
        x, y = (np.floor(v / self._cell).astype(np.intp) + offsets for v in (points.real, points.imag))
        cells = ((x & SIDE - 1) * SIDE)[:, None] + (y & SIDE - 1)
        return cells.ravel(), ((x // SIDE * 181)[:, None] + y // SIDE).astype(np.int16).ravel()
