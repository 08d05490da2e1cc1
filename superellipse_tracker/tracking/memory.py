"""What stood where in the last few seconds, on a grid that wraps around and so never grows."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.config import SensorConfig

SIDE = 1024  # cells; what the wrap brings together lies more than twice the range apart
BACKGROUND_KEPT = 20.0  # s; a dark wall may send nothing back for long
KEPT = 3.0  # s for which anything else is remembered
SPACING = 0.25  # s between the scans that are noted
SETTLING = 0.7  # s of standing there that make something part of the scenery
AROUND = np.array([-1, 0, 1])


class Memory:
    def __init__(self, config: SensorConfig) -> None:
        self._cell = max(config.drift / 2, 2.5 * config.max_range / SIDE)
        self._first, self._last, self._background = np.full((3, SIDE * SIDE), -np.inf)
        self._noted = -np.inf

    def recall(self, points: Array, time: float) -> tuple[Array, Array]:
        """Whether something still has stood at each point for a while; whether background has."""
        cells = self._cells(points, AROUND[1:2]).ravel()
        settled = (time - self._last[cells] < KEPT) & (time - self._first[cells] > SETTLING)
        return settled, time - self._background[cells] < BACKGROUND_KEPT

    def note(self, still: Array, background: Array, time: float) -> None:
        if time - self._noted >= SPACING:
            cells, self._noted = self._cells(still, AROUND).ravel(), time
            self._first[cells[time - self._last[cells] >= KEPT]] = time
            self._last[cells] = time
        self._background[self._cells(background, AROUND)] = time

    def _cells(self, points: Array, offsets: Array) -> Array:
        x, y = (np.floor(v / self._cell).astype(int) + offsets[:, None] for v in (points.real, points.imag))
        return (x % SIDE * SIDE)[:, None] + y % SIDE
