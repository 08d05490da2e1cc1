"""The mean plane of the ground, and the reflections that a wet or shiny one shows beneath itself."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array, group_maxima, indices
from superellipse_tracker.segmentation.cells import Cells, Grid, survey
from superellipse_tracker.segmentation.image import ROW, rows_of
from superellipse_tracker.segmentation.rays import Rays, bins_of

PLANE_CELLS = 800  # enough to fit a plane
DRAWS = np.random.default_rng(0).random((3, 120))  # of three cells for each trial; the same in every scan
STEEPEST = 0.4  # of the ground, with the tilt of the sensor
BENEATH = 2.0  # times what a flat cell on a plane counts for it, one beneath counts against: it is a table
SECTORS = 90  # of a turn; wide enough for a few of a floor's beams to come back
DIRECTIONS = (round(2 / ROW) + 1) * SECTORS
SAME_RING = 0.001  # of slope
MIRRORED = 0.4  # share of the returns beneath the ground; behind a grassy verge it is up to a third
FEW = 0.01  # share of the cloud; fewer reflections are taken out one by one, as pits
DEEP = 2.0  # clearances; less may be a kerb or a hollow
LAST_RESORT = 0.01  # what a cell that is not flat counts for, against 1 for a return in one that is


@dataclass
class Directions:
    row_height: float = ROW
    sectors: int = SECTORS


@dataclass
class PlaneFit:
    steepest: float  # m for each cell
    clearance: float  # m
    deep: float = DEEP
    beneath: float = BENEATH


def floor_of(rays: Rays, grid: Grid, clearance: float) -> tuple[Cells, Array]:
    """The cells, without what a mirroring ground shows; and the z of the ground's mean plane in each."""
    cells = survey(grid, rays.z, clearance)
    # A sensor stands on the ground, and may stand under a ceiling.
    flat = indices(cells.on_flat & (rays.z < 0))
    # What lies well below a flat return in its own direction may be mirrored in that.
    direct = kernels.uppermost(rays, flat, grid.places, cells.lowest.size, Directions(), DEEP * clearance)
    worth = np.sqrt(direct).reshape(grid.shape) + LAST_RESORT * occupied(cells.lowest)
    plane = mean_plane(cells.lowest, worth, grid.cell, clearance)
    heights = rays.z - grid.under_returns(plane)
    if _is_mirror(rays, flat, heights, FEW * grid.returns, clearance):
        cells = survey(
            grid._replace(places=np.where(heights > -clearance, grid.places, -1)), rays.z, clearance
        )
    return cells, plane


def occupied(lowest: Array) -> Array:
    """A weight for each cell with returns. Those above the sensor count only where there are no others."""
    return np.where(lowest < 0, 1, 1e-6 * (lowest < np.inf))


def _directions(rays: Rays, chosen: Array) -> Array:
    rows = rows_of(rays.z.take(chosen), rays.range.take(chosen))
    return rows * SECTORS + bins_of(rays.bearing.take(chosen), SECTORS)


def _is_mirror(rays: Rays, flat: Array, heights: Array, few: float, clearance: float) -> bool:
    """Whether much of what lies beneath the plane was seen through it. `heights` are above it."""
    deep = indices(heights < -DEEP * clearance)
    if len(deep) < few:
        return False
    ground, slopes = flat[np.abs(heights.take(flat)) < clearance], rays.z / np.maximum(rays.range, clearance)
    to_deep, deep_slopes = _directions(rays, deep), slopes.take(deep)
    to_ground, ground_slopes = _directions(rays, ground), slopes.take(ground)
    # A beam that passes over a verge and ends in the ditch is flatter than those that met the verge.
    through = _count_below(to_deep, deep_slopes, to_ground, ground_slopes)
    # Where few beams come back from the ground, few reflections have one beside them, but most of those do.
    pierced = _count_below(to_ground, -ground_slopes, to_deep, -deep_slopes)
    if pierced > max(MIRRORED * len(ground), few / 2):
        return True
    return through > max(few, MIRRORED * len(deep))


def _count_below(directions: Array, slopes: Array, others: Array, their_slopes: Array) -> int:
    """How many returns lie no higher than one of the others in their own direction."""
    highest = group_maxima(others, their_slopes, DIRECTIONS).take(directions)
    return int(np.count_nonzero(slopes < highest + SAME_RING))


def mean_plane(lowest: Array, worth: Array, cell: float, clearance: float) -> Array:
    """As a grid like `lowest`. The plane that most cells agree on is fitted closer, and sinks below kerbs."""
    places = indices(worth > 0)
    places = places[:: 1 + len(places) // PLANE_CELLS]
    (rows, columns), worth = np.divmod(places, lowest.shape[1]), worth.take(places)
    middle = rows.sum() / len(rows), columns.sum() / len(rows)
    points = np.array([rows - middle[0], columns - middle[1], lowest.take(places), worth]).T
    shares = worth.cumsum()  # RANSAC draws each cell by its worth
    picks = (shares / shares[-1]).searchsorted(DRAWS, "right")
    along, across, level = kernels.robust_plane(points, picks, PlaneFit(STEEPEST * cell, clearance))
    every_row, every_column = np.arange(lowest.shape[0]) - middle[0], np.arange(lowest.shape[1]) - middle[1]
    return (along * every_row + level)[:, None] + across * every_column
