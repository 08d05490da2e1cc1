"""The ground under a 3D cloud, from the cloud alone."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from superellipse_tracker.arrays import Array
from superellipse_tracker.segmentation.rays import Rays

CELL = 4.0  # clearances: within a cell, the steepest street rises by less than one
MOST_CELLS = 300  # along a side
BEND = 0.1  # how far the ground's slope may depart from that of its mean plane
LEAST_SHARE = 0.03  # of the points; with fewer on flat, low cells, the ground is already gone


def ground_levels(rays: Rays, clearance: float) -> Array | None:
    """The ground's z under each return, or None where the cloud holds no ground."""
    lowest, cells, cell = _lowest_returns(rays, clearance)
    rise = rays.z - lowest.take(cells)
    # What hangs far above a cell says nothing about it; what stands on it hides its ground.
    standing = np.bincount(cells[(rise > clearance) & (rise < 6 * clearance)], minlength=lowest.size)
    counts = np.bincount(cells, minlength=lowest.size).reshape(lowest.shape)
    flat = (counts > 0) & (standing.reshape(lowest.shape) == 0)
    if flat.sum() < 3:
        return None

    plane = _mean_plane(lowest, flat * np.sqrt(counts), clearance)
    relief = lowest - plane
    relief[_pits(relief, clearance)] = np.inf
    seeds = flat & np.isfinite(relief) & (relief <= _envelope(relief, BEND * cell) + clearance / 2)
    if np.count_nonzero(seeds.take(cells) & (rise < clearance)) < LEAST_SHARE * len(rays):
        return None
    nearest = ndimage.distance_transform_edt(~seeds, return_distances=False, return_indices=True)
    surface = ndimage.uniform_filter(relief[tuple(nearest)], 3, mode="nearest")
    surface = np.where(seeds, np.maximum(surface, relief), surface)
    return (surface + plane).astype(np.float32).take(cells)


def floor_levels(rays: Rays, clearance: float) -> Array:
    """For a cloud whose ground is gone or stays: a gentle surface just under its lowest returns."""
    lowest, cells, cell = _lowest_returns(rays, clearance)
    return (_envelope(lowest, BEND * cell) - clearance).astype(np.float32).take(cells)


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
    rows, columns = np.nonzero(worth)
    design = np.column_stack([rows - rows.mean(), columns - columns.mean(), np.ones(len(rows))])
    levels, weights = lowest[rows, columns], worth[rows, columns]
    for _ in range(6):
        weighted = design.T * weights
        fit = np.linalg.solve(weighted @ design + 1e-6 * np.eye(3), weighted @ levels)
        errors = (levels - design @ fit) / clearance
        weights = worth[rows, columns] / (1 + np.where(errors > 0, errors**2, -errors))
    along, across = np.indices(lowest.shape, sparse=True)
    return fit[0] * (along - rows.mean()) + fit[1] * (across - columns.mean()) + fit[2]


def _pits(relief: Array, clearance: float) -> Array:
    """Cells far below nearly all around them: reflections off wet or shiny surfaces."""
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
