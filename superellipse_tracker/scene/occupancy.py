"""What has stood where, on a grid that wraps around and so never grows."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array
from superellipse_tracker.config import SensorConfig

SIDE = 1024  # cells; what the wrap brings together lies more than twice the range apart
BACKGROUND_KEPT = 20.0  # s; a dark wall may send nothing back for long
KEPT = 5.0  # s for which anything else is remembered
RESTING = -2  # in place of a track's serial, for one that has moved and will again
# When something first and last stood in a cell, and when background did; the serial of the track that was
# there first; and the lap of the wrap.
CELL = np.dtype([(name, float) for name in ("first", "last", "background", "owner", "lap")])


class Recollection(NamedTuple):
    """Of each place."""

    since: Array  # s; when what stands here was first seen; inf if nothing does
    last: Array  # s; when it was last seen
    rests: Array  # whether that is something which has moved
    background: Array  # whether something too large for an object has stood here


class Occupancy:
    def __init__(self, config: SensorConfig) -> None:
        self._cell = max(config.drift / 2, 2.5 * config.max_range / SIDE)
        self._cells = np.full((SIDE * SIDE, len(CELL.descr)), -np.inf).view(CELL).ravel()

    def recall(self, points: Array, time: float) -> Recollection:
        cells, laps = kernels.grid_cells(points, self._cell, SIDE)
        known = self._cells.take(cells)
        ours = known["lap"] == laps
        since = np.where(ours & (known["last"] > time - KEPT), known["first"], np.inf)
        background = ours & (known["background"] > time - BACKGROUND_KEPT)
        return Recollection(since, known["last"], known["owner"] == RESTING, background)

    def note(self, points: Array, owner: Array, background: Array, time: float) -> None:
        """Things stand at these points, some of them `background`. Each counts for the cells around too."""
        cells, laps, firsts = kernels.cells_around(points, self._cell, SIDE)
        known = self._cells.take(cells)
        foreign = known["lap"] != laps
        known["background"][foreign] = -np.inf
        fresh = foreign | (known["last"] <= time - KEPT)
        known["first"][fresh] = time
        vacant = fresh | (known["owner"] == RESTING)
        known["owner"][vacant] = owner[firsts[vacant]]
        known["last"], known["lap"] = time, laps
        self._cells.put(cells, known)
        self.note_background(points[background], time)

    def note_background(self, points: Array, time: float) -> None:
        cells, laps, _ = kernels.cells_around(points, self._cell, SIDE)
        foreign = cells[self._cells["lap"][cells] != laps]
        self._cells["last"][foreign] = -np.inf
        self._cells["background"][cells], self._cells["lap"][cells] = time, laps

    def clear(self, points: Array, before: float) -> None:
        """Something has come to these points. What stood around them until `before` has gone."""
        cells = kernels.cells_around(points, self._cell, SIDE)[0]
        self._cells["last"][cells[self._cells["last"][cells] < before]] = -np.inf

    def release(self, serial: int, centre: complex, radius: float) -> None:
        """A track has set off. Where it stood, within this circle, was no scenery after all."""
        steps = np.arange(-radius, radius, self._cell)[:SIDE]
        cells, _ = kernels.grid_cells((centre + steps[:, None] + 1j * steps).ravel(), self._cell, SIDE)
        cells = cells[self._cells["owner"][cells] == serial]
        self._cells["owner"][cells], self._cells["background"][cells] = RESTING, -np.inf
