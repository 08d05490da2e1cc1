"""The mean plane of the ground, and the reflections that a wet or shiny one shows beneath itself."""

from __future__ import annotations

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array, group_maxima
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


def floor_of(rays: Rays, grid: Grid, clearance: float) -> tuple[Cells, Array]:
    """The cells, without what a mirroring ground shows; and the z of the ground's mean plane in each."""
    cells = survey(grid, rays.z, clearance)
    directions = rows_of(rays.z, rays.range) * SECTORS + bins_of(rays.bearing, SECTORS)
    flat = cells.on_flat & (rays.z < 0)  # a sensor stands on the ground, and may stand under a ceiling
    # What lies well below a flat return in its own direction may be mirrored in that.
    direct = flat & (rays.z > _highest(directions, flat, rays.z) - DEEP * clearance)
    worth = np.sqrt(grid.tally(direct)) + LAST_RESORT * occupied(cells.lowest)
    plane = mean_plane(cells.lowest, worth, grid.cell, clearance)
    heights = rays.z - plane.take(grid.places)
    if _is_mirror(rays, directions, flat, heights, clearance):
        real = heights > -clearance
        cells = survey(grid._replace(places=grid.places[real]), rays.z[real], clearance)
    return cells, plane


def occupied(lowest: Array) -> Array:
    """A weight for each cell with returns. Those above the sensor count only where there are no others."""
    return np.where(lowest < 0, 1, 1e-6 * (lowest < np.inf))


def _highest(directions: Array, chosen: Array, values: Array) -> Array:
    """For each return, the highest value among the chosen ones that share its direction."""
    return group_maxima(directions, np.where(chosen, values, -np.inf), DIRECTIONS).take(directions)


def _is_mirror(rays: Rays, directions: Array, flat: Array, heights: Array, clearance: float) -> bool:
    """Whether much of what lies beneath the plane was seen through it. `heights` are above it."""
    deep = heights < -DEEP * clearance
    if np.count_nonzero(deep) < FEW * len(rays):
        return False
    # A beam that passes over a verge and ends in the ditch is flatter than those that met the verge.
    slopes, ground = rays.z / np.maximum(rays.range, clearance), flat & (np.abs(heights) < clearance)
    through = deep & (slopes < _highest(directions, ground, slopes) + SAME_RING)
    # Where few beams come back from the ground, few reflections have one beside them, but most of those do.
    pierced = ground & (-slopes < _highest(directions, deep, -slopes) + SAME_RING)
    if np.count_nonzero(pierced) > max(MIRRORED * np.count_nonzero(ground), FEW * len(rays) / 2):
        return True
    return bool(np.count_nonzero(through) > max(FEW * len(rays), MIRRORED * np.count_nonzero(deep)))


def mean_plane(lowest: Array, worth: Array, cell: float, clearance: float) -> Array:
    """As a grid like `lowest`. The plane that most cells agree on is fitted closer, and sinks below kerbs."""
    places = np.flatnonzero(worth > 0)
    places = places[:: 1 + len(places) // PLANE_CELLS]
    (rows, columns), levels, worth = (
        np.divmod(places, lowest.shape[1]),
        lowest.take(places),
        worth.take(places),
    )
    middle = rows.mean(), columns.mean()
    design = np.array([rows - middle[0], columns - middle[1], np.ones(len(rows))])
    fit = _consensus(np.array([*design[:2], levels]).T, worth, STEEPEST * cell, clearance)
    for _ in range(3):
        errors = (levels - fit @ design) / clearance
        weighted = design * (worth / (1 + errors**2) ** np.where(errors > 0, 2, 1.5))
        fit = fit + np.linalg.solve(weighted @ design.T + 1e-6 * np.eye(3), weighted @ errors) * clearance
    along, across = np.arange(len(lowest))[:, None], np.arange(lowest.shape[1])
    return (fit[0] * (along - middle[0]) + fit[2]) + fit[1] * (across - middle[1])


def _consensus(points: Array, worth: Array, steepest: float, clearance: float) -> Array:
    """By RANSAC, in which a cell is drawn by its worth. Where three cells give no fit ground, it is level."""
    shares = np.cumsum(worth)
    picks = np.searchsorted(shares / shares[-1], DRAWS, "right")
    return kernels.likeliest_plane(points, worth, picks, steepest, clearance, DEEP * clearance, BENEATH)
