"""The ground under a 3D cloud, from the cloud alone."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array, indices
from superellipse_tracker.segmentation.cells import STANDING, Cells, Grid, survey
from superellipse_tracker.segmentation.floor import DEEP, floor_of, mean_plane, occupied
from superellipse_tracker.segmentation.rays import Rays

BEND = 0.1  # how far the ground's slope may depart from that of its mean plane
STEEPEST_BEND, RAMP_CELLS = 0.22, 12  # the same on a ramp, and the fewest cells of one
PLANAR = 0.9  # share of a ramp's cells that lie in one plane
MANY_POINTS = 0.2  # a share of the cloud that roofs and banks never hold


class Proof(NamedTuple):
    """What it takes for ground that holds few of the points to count as there."""

    bare: float  # share of the lowest cells; where the ground is gone, most of those are the feet of things
    cells: int  # in the open and in one plane


FIRST_PROOF = Proof(0.45, 30)  # more cells than a roof or a table has
FURTHER_PROOF = Proof(0.35, 5)  # where the last scan had ground: a filter is not switched on in between


@dataclass
class Ground:
    """A grid of the ground's z from the sensor."""

    corner: complex  # m from the sensor
    cell: float  # m
    surface: Array
    seen: Array  # whether each cell has ground returns of its own

    def samples(self, most: int) -> tuple[Array, Array]:
        """The middles of cells that were seen, and their z."""
        places = indices(self.seen)
        rows, columns = np.divmod(places[:: 1 + len(places) // most], self.seen.shape[1])
        return self.corner + self.cell * (rows + 1j * columns + 0.5 + 0.5j), self.surface[rows, columns]

    @cached_property
    def under_the_sensor(self) -> tuple[float, float]:
        """The sensor's height above the plane of the nearest ground, in m; and its slope in rad."""
        points, levels = self.samples(200)
        near = np.argsort(np.abs(points))[: max(len(points) // 4, 10)]
        design = np.column_stack([points.real[near], points.imag[near], np.ones(len(near))])
        along, across, level = np.linalg.lstsq(design, levels[near], rcond=None)[0]
        return -float(level), float(np.arctan(np.hypot(along, across)))

    def at(self, points: Array) -> Array:
        """NaN outside the grid."""
        places = (points - self.corner) / self.cell
        rows, columns = np.floor(places.real).astype(int), np.floor(places.imag).astype(int)
        inside = (rows >= 0) & (rows < len(self.surface)) & (columns >= 0) & (columns < self.surface.shape[1])
        return np.where(inside, self.surface[rows * inside, columns * inside], np.nan)


def find_ground(
    rays: Rays, grid: Grid, clearance: float, expected: bool = False
) -> tuple[Ground | None, Array]:
    """The ground, if the cloud holds it; and its z under each return. It is `expected` after one that did.

    Without it, those levels form a gentle surface under the lowest returns.
    """
    cells, plane = floor_of(rays, grid, clearance)
    relief = _without_pits(cells.lowest - plane, grid.cell, clearance)
    envelope = kernels.envelope(relief, BEND * grid.cell)
    bottom = (cells.low > 0) & (relief <= envelope + clearance / 2)
    steep = relief <= kernels.envelope(relief, STEEPEST_BEND * grid.cell) + clearance / 2
    seeds = cells.flat & bottom | _ramps(cells.flat & steep, bottom, relief, grid.cell, clearance)
    # The lowest ring on a bumper is flat and low too, but has the rest of the car beside it.
    clear = seeds & ~_dilated((cells.low > 0) & ~seeds & (relief < envelope + STANDING * clearance))
    in_plane = int(np.count_nonzero(seeds & (np.abs(relief) < clearance)))
    if not _is_there(grid, cells, relief, bottom, in_plane, FURTHER_PROOF if expected else FIRST_PROOF):
        return None, under_everything(rays, grid, clearance)
    seeds = clear if clear.any() else seeds
    relief = relief.astype(np.float32)
    surface = _blurred(relief.take(kernels.nearest_known(seeds)))
    np.maximum(surface, relief, out=surface, where=seeds)
    surface += plane
    return Ground(grid.corner, grid.cell, surface, seeds), grid.under_returns(surface)


def _is_there(grid: Grid, cells: Cells, relief: Array, bottom: Array, in_plane: int, proof: Proof) -> bool:
    """Whether the flat ones of the `bottom` cells are ground, rather than roofs or table tops.

    Between walls or furniture it holds few of the points, but it is still most of what lies lowest.
    """
    bare, pits = bottom & cells.flat, np.count_nonzero((cells.low > 0) & np.isinf(relief))
    bare_cells = np.count_nonzero(bare)
    if cells.low[bare].sum() >= MANY_POINTS * grid.returns and bare_cells > 2 * pits:
        return True
    return bool(bare_cells >= proof.bare * (bottom.sum() + pits) and in_plane >= proof.cells)


def under_everything(rays: Rays, grid: Grid, clearance: float) -> Array:
    """For each return of a cloud without ground, the z of a gentle surface under the feet of things."""
    lowest = survey(grid, rays.z, clearance).lowest
    plane = mean_plane(lowest, occupied(lowest), grid.cell, clearance)
    envelope = kernels.envelope(_without_pits(lowest - plane, grid.cell, clearance), BEND * grid.cell)
    return grid.under_returns(envelope + plane - clearance)


def _without_pits(relief: Array, cell: float, clearance: float) -> Array:
    """Stray reflections lie deeper than the ground near the plane can fall. Their cells become inf."""
    usual = np.where(np.abs(relief) < clearance, -relief, np.inf)
    sound = np.where(
        relief < -kernels.envelope(usual, STEEPEST_BEND * cell) - DEEP * clearance, np.inf, relief
    )
    sound[_lone_pits(sound, clearance)] = np.inf
    return sound if np.isfinite(sound).any() else relief


def _blurred(levels: Array) -> Array:
    """The mean of the 3 x 3 cells around each."""
    padded = np.concatenate([levels[:1], levels, levels[-1:]])
    levels = padded[:-2] + padded[1:-1] + padded[2:]
    padded = np.concatenate([levels[:, :1], levels, levels[:, -1:]], 1)
    return (padded[:, :-2] + padded[:, 1:-1] + padded[:, 2:]) / 9


def _dilated(cells: Array) -> Array:
    for _ in range(2):
        wider = cells.copy()
        wider[1:] |= cells[:-1]
        wider[:-1] |= cells[1:]
        cells = wider.T
    return cells


def _ramps(candidates: Array, bottom: Array, relief: Array, cell: float, clearance: float) -> Array:
    """Flat cells on a steeper bend are ground where they stretch further than a roof does.

    Shadows cut the rings on a ramp into pieces. A ramp is a plane, unlike a bank, and those lie in it.
    """
    long = kernels.patch_sizes(candidates) >= RAMP_CELLS
    steep = long & ~bottom
    if np.count_nonzero(steep) < 2 * RAMP_CELLS:
        return long
    in_plane = np.abs(relief - mean_plane(relief, steep.astype(float), cell, clearance)) < clearance / 2
    return long | candidates & in_plane if in_plane[steep].mean() > PLANAR else long


def _lone_pits(relief: Array, clearance: float) -> Array:
    """Cells far below nearly all around them."""
    known, alike = kernels.pit_neighbours(relief, clearance, 2)
    return (known > 0) & (alike < np.maximum(known / 3, 2))
