"""A level grid over a 3D cloud, and how low and how flat each of its cells is."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array
from superellipse_tracker.segmentation.rays import Rays

CELL = 4.0  # clearances: within a cell, the steepest street rises by less than one
MOST_CELLS = 300  # along a side
STANDING = 6.0  # clearances; what hangs further above a cell says nothing about it


class Grid(NamedTuple):
    corner: complex  # m from the sensor
    cell: float  # m
    shape: tuple[int, int]
    places: Array  # each return's cell, counted row by row; -1 for one that is left out

    @property
    def returns(self) -> int:
        return int(np.count_nonzero(self.places >= 0))

    def under_returns(self, levels: Array) -> Array:
        """The level of each return's cell; NaN for one that is left out."""
        return np.append(levels, np.nan).astype(np.float32).take(self.places)


class Cells(NamedTuple):
    lowest: Array  # z from the sensor; inf without a return
    low: Array  # how many returns lie within a clearance of that
    flat: Array  # whether there are some, and nothing stands on them
    on_flat: Array  # of each return: whether it is one of those, in a flat cell


def grid_over(rays: Rays, wanted: Array, clearance: float) -> Grid:
    return Grid(*kernels.grid_over(rays.x, rays.y, wanted, CELL * clearance, MOST_CELLS))


def survey(grid: Grid, z: Array, clearance: float) -> Cells:
    count = grid.shape[0] * grid.shape[1]
    lowest, low, flat, on_flat = kernels.survey(grid.places, z, count, clearance, STANDING * clearance)
    return Cells(lowest.reshape(grid.shape), low.reshape(grid.shape), flat.reshape(grid.shape), on_flat)
