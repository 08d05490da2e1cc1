"""The ground under a 3D cloud, from the cloud alone."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from superellipse_tracker.arrays import Array
from superellipse_tracker.segmentation.rays import Rays

CELL = 4.0  # clearances: within a cell, the steepest street rises by less than one
MOST_CELLS = 300  # along a side
PLANE_CELLS = 800  # enough to fit a plane
BEND = 0.1  # how far the ground's slope may depart from that of its mean plane
STEEPEST_BEND, RAMP_CELLS = 0.22, 12  # the same on a ramp, and the fewest cells of one
# Where the ground is already gone, roofs and banks are flat and low too. Real ground holds many of
# the points, or at least some and a good part of the occupied cells.
MANY_POINTS, SOME_POINTS, MANY_CELLS = 0.2, 0.03, 0.3


@dataclass
class Ground:
    """A grid of the ground's z from the sensor."""

    corner: complex  # m from the sensor
    cell: float  # m
    surface: Array
    seen: Array  # whether each cell has ground returns of its own

    def samples(self, most: int) -> tuple[Array, Array]:
        """The middles of cells that were seen, and their z."""
        rows, columns = (index[:: 1 + len(index) // most] for index in np.nonzero(self.seen))
        return self.corner + self.cell * (rows + 1j * columns + 0.5 + 0.5j), self.surface[rows, columns]

    def at(self, points: Array) -> Array:
        """NaN outside the grid."""
        places = (points - self.corner) / self.cell
        rows, columns = np.floor(places.real).astype(int), np.floor(places.imag).astype(int)
        inside = (rows >= 0) & (rows < len(self.surface)) & (columns >= 0) & (columns < self.surface.shape[1])
        return np.where(inside, self.surface[rows * inside, columns * inside], np.nan)


def find_ground(rays: Rays, clearance: float, wanted: bool = True) -> tuple[Ground | None, Array]:
    """The ground, if the cloud holds it and it is `wanted`; and its z under each return.

    Without it, those levels form a gentle surface under the lowest returns.
    """
    lowest, cells, cell = _lowest_returns(rays, clearance)
    rise = rays.z - lowest.take(cells)
    # What hangs far above a cell says nothing about it; what stands on it hides its ground.
    standing, low = (
        np.bincount(cells, weights, lowest.size).reshape(lowest.shape)
        for weights in ((rise > clearance) & (rise < 6 * clearance), rise <= clearance)
    )
    flat = (low > 0) & (standing == 0)
    beneath = np.where(lowest < 0, 1, 1e-6)  # a sensor stands on the ground, and may stand under a ceiling
    plane = _mean_plane(lowest, np.sqrt(low) * np.where(flat, 1, 0.1) * beneath, clearance)
    relief = lowest - plane
    # Reflections off wet or shiny surfaces lie deeper than the ground near the plane can fall.
    usual = np.where(np.abs(relief) < clearance, -relief, np.inf)
    relief[relief < -_envelope(usual, STEEPEST_BEND * cell) - 2 * clearance] = np.inf
    relief[_lone_pits(relief, clearance)] = np.inf
    if not np.isfinite(relief).any():
        relief = lowest - plane
    envelope = _envelope(relief, BEND * cell)
    seeds = flat & (relief <= envelope + clearance / 2)
    wide = seeds.sum() >= MANY_CELLS * np.count_nonzero(low)
    if not wanted or low[seeds].sum() < (SOME_POINTS if wide else MANY_POINTS) * len(rays):
        return None, (envelope + plane - clearance).astype(np.float32).take(cells)
    seeds |= _ramps(flat & (relief <= _envelope(relief, STEEPEST_BEND * cell) + clearance / 2))
    # The lowest ring on a bumper is flat and low too, but has the rest of the car beside it.
    clear = seeds & ~_dilated((low > 0) & ~seeds & (relief < envelope + 6 * clearance))
    seeds = clear if clear.any() else seeds
    nearest = ndimage.distance_transform_edt(~seeds, return_distances=False, return_indices=True)
    surface = ndimage.uniform_filter(relief[tuple(nearest)], 3, mode="nearest")
    surface = (np.where(seeds, np.maximum(surface, relief), surface) + plane).astype(np.float32)
    return Ground(complex(rays.x.min(), rays.y.min()), cell, surface, seeds), surface.take(cells)


def _dilated(cells: Array) -> Array:
    for _ in range(2):
        wider = cells.copy()
        wider[1:] |= cells[:-1]
        wider[:-1] |= cells[1:]
        cells = wider.T
    return cells


def _ramps(candidates: Array) -> Array:
    """Flat cells on a steeper bend are ground where they stretch further than a roof does."""
    labels = ndimage.label(candidates, np.ones((3, 3)))[0]
    return candidates & (np.bincount(labels.ravel()) >= RAMP_CELLS)[labels]


def _lowest_returns(rays: Rays, clearance: float) -> tuple[Array, Array, float]:
    """A grid of each cell's lowest z, each return's flat index in it, and the cells' size."""
    spans = np.ptp(rays.x), np.ptp(rays.y)
    cell = max(CELL * clearance, float(max(spans)) / MOST_CELLS)
    rows, columns = (((v - v.min()) / cell).astype(np.int32) for v in (rays.x, rays.y))
    shape = int(rows.max()) + 1, int(columns.max()) + 1
    cells = (rows * shape[1] + columns).astype(np.intp)
    lowest = np.full(shape, np.inf, np.float32)
    np.minimum.at(lowest.reshape(-1), cells, rays.z)
    return lowest, cells, cell


def _mean_plane(lowest: Array, worth: Array, clearance: float) -> Array:
    """A robust fit to the flat cells that sinks below roofs, as a grid."""
    rows, columns = (index[:: 1 + len(index) // PLANE_CELLS] for index in np.nonzero(worth))
    design = np.column_stack([rows - rows.mean(), columns - columns.mean(), np.ones(len(rows))])
    levels, weights = lowest[rows, columns], worth[rows, columns]
    for _ in range(4):
        weighted = design.T * weights
        fit = np.linalg.solve(weighted @ design + 1e-6 * np.eye(3), weighted @ levels)
        errors = (levels - design @ fit) / clearance
        weights = worth[rows, columns] / (1 + np.where(errors > 0, errors**2, -errors))
    along, across = np.arange(len(lowest))[:, None], np.arange(lowest.shape[1])
    return fit[0] * (along - rows.mean()) + fit[1] * (across - columns.mean()) + fit[2]


def _lone_pits(relief: Array, clearance: float) -> Array:
    """Cells far below nearly all around them."""
    rows, columns = np.nonzero(relief < -clearance)
    around = np.lib.stride_tricks.sliding_window_view(np.pad(relief, 2, constant_values=np.inf), (5, 5))
    neighbours = around[rows, columns]
    alike = (neighbours < relief[rows, columns, None, None] + clearance).sum((1, 2))
    pits = np.zeros(relief.shape, bool)
    pits[rows, columns] = alike < np.maximum(np.isfinite(neighbours).sum((1, 2)) / 3, 2)
    return pits


def _envelope(relief: Array, rise: float) -> Array:
    """The highest surface under all cells that climbs at most `rise` from one to the next."""
    for _ in range(2):
        ramp = rise * np.arange(len(relief))[:, None]
        forwards = np.minimum.accumulate(relief - ramp) + ramp
        backwards = np.minimum.accumulate((relief + ramp)[::-1])[::-1] - ramp
        relief = np.minimum(forwards, backwards).T
    return relief
