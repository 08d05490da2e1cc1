"""What stood where in the last few seconds, on a grid that wraps around and so never grows."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array
from superellipse_tracker.config import SensorConfig

SIDE = 1024  # cells; what the wrap brings together lies more than twice the range apart
BACKGROUND_KEPT = 20.0  # s; a dark wall may send nothing back for long
KEPT = 5.0  # s for which anything else is remembered
SETTLING = 0.7  # s of standing there that make something part of the scenery
# When something first and last stood in a cell, when background did, and in which lap of the wrap.
CELL = np.dtype([(name, float) for name in ("first", "last", "background", "lap")])


class Recollection(NamedTuple):
    """Of each place."""

    settled: Array  # something still has stood here for a while
    background: Array  # something too large for an object has stood here


class Occupancy:
    def __init__(self, config: SensorConfig) -> None:
        self._cell = max(config.drift / 2, 2.5 * config.max_range / SIDE)
        self._cells = np.full((SIDE * SIDE, 4), -np.inf).view(CELL).ravel()

    def recall(self, points: Array, time: float) -> Recollection:
        cells, laps = kernels.grid_cells(points, self._cell, SIDE, 0)
        known = self._cells.take(cells)
        ours = known["lap"] == laps
        settled = (time - known["last"] < KEPT) & (time - known["first"] > SETTLING)
        return Recollection(settled & ours, (time - known["background"] < BACKGROUND_KEPT) & ours)

    def note(self, still: Array, background: Array, time: float) -> None:
        """`background` says which of the `still` points are. Each counts for the cells around its own too."""
        cells, laps = kernels.grid_cells(still, self._cell, SIDE, 1)
        known = self._cells.take(cells)
        foreign = known["lap"] != laps
        known["background"][foreign] = -np.inf
        known["first"][foreign | (time - known["last"] >= KEPT)] = time
        known["last"], known["lap"] = time, laps
        self._cells.put(cells, known)
        self._cells["background"][kernels.grid_cells(still[background], self._cell, SIDE, 1)[0]] = time
