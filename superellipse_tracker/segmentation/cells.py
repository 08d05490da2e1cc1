"""A level grid over a 3D cloud, and how low and how flat each of its cells is."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.segmentation.rays import Rays

CELL = 4.0  # clearances: within a cell, the steepest street rises by less than one
MOST_CELLS = 300  # along a side
STANDING = 6.0  # clearances; what hangs further above a cell says nothing about it


class Grid(NamedTuple):
    corner: complex  # m from the sensor
    cell: float  # m
    shape: tuple[int, int]
    places: Array  # each return's cell, counted row by row

    def tally(self, returns: Array) -> Array:
        """How many of the returns that are true lie in each cell."""
        return np.bincount(self.places, returns, self.shape[0] * self.shape[1]).reshape(self.shape)


class Cells(NamedTuple):
    lowest: Array  # z from the sensor; inf without a return
    low: Array  # how many returns lie within a clearance of that
    flat: Array  # whether there are some, and nothing stands on them
    on_flat: Array  # of each return: whether it is one of those, in a flat cell


def grid_over(rays: Rays, clearance: float) -> Grid:
    cell = max(CELL * clearance, float(max(np.ptp(rays.x), np.ptp(rays.y))) / MOST_CELLS)
    rows, columns = (((v - v.min()) / cell).astype(np.int32) for v in (rays.x, rays.y))
    shape = int(rows.max()) + 1, int(columns.max()) + 1
    return Grid(complex(rays.x.min(), rays.y.min()), cell, shape, (rows * shape[1] + columns).astype(np.intp))


def survey(grid: Grid, z: Array, clearance: float) -> Cells:
    lowest = np.full(grid.shape, np.inf, np.float32)
    np.minimum.at(lowest.reshape(-1), grid.places, z)
    rise = z - lowest.take(grid.places)
    is_low = rise <= clearance
    low = grid.tally(is_low)
    flat = (low > 0) & (grid.tally(~is_low & (rise < STANDING * clearance)) == 0)
    return Cells(lowest, low, flat, is_low & flat.take(grid.places))
