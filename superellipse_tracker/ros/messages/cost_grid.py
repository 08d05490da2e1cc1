"""Where moving objects will be, as a nav_msgs/OccupancyGrid of costs for a planner."""

from __future__ import annotations

from typing import Any

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.prediction import covered_ground
from superellipse_tracker.ros.messages.common import Make, pose
from superellipse_tracker.track import Track

SIDE = 256  # cells
TILE = 32  # cells by which the grid follows the sensor; Nav2 logs each move
HIGHEST_COST = 80  # per cent. Nav2 takes 100 for a wall, and a prediction must never block every way
MARGIN = 4  # cells around a contour over which its cost falls off, since Nav2 inflates only walls


def cost_grid(make: Make, tracks: list[Track], top: Any, sensor: complex, horizon: float, cell: float) -> Any:
    """The sooner a cell is reached, the more it costs. It is whole each time, also with nothing on it."""
    corner = (complex(np.round(sensor / (TILE * cell))) * TILE - (1 + 1j) * SIDE / 2) * cell
    costs = np.zeros((SIDE, SIDE), np.float32)
    for track in tracks:
        reach = track.speed * horizon * 2 + track.length + SIDE * cell
        if track.moving and abs(complex(track.x, track.y) - sensor) < reach:
            places, ahead = covered_ground(track, horizon, cell / 2)
            row, column = np.floor([(places - corner).imag / cell, (places - corner).real / cell]).astype(int)
            inside = (row >= 0) & (row < SIDE) & (column >= 0) & (column < SIDE)
            cost = HIGHEST_COST * track.existence * (1 - 0.75 * ahead / horizon)
            np.maximum.at(costs, (row[inside], column[inside]), cost[inside])
    return grid(make, top, corner, cell, _with_margins(costs) if costs.any() else costs)


def grid(make: Make, top: Any, corner: complex, cell: float, costs: Array) -> Any:
    height, width = costs.shape
    origin = pose(make, corner.real, corner.imag)
    info = make("nav_msgs/MapMetaData", resolution=cell, width=width, height=height, origin=origin)
    return make("nav_msgs/OccupancyGrid", header=top, info=info, data=np.rint(costs).astype(np.int8).ravel())


def _with_margins(costs: Array) -> Array:
    spread = costs
    for step in range(MARGIN):
        around = np.pad(spread, 1)
        spread = np.maximum.reduce([around[:-2, 1:-1], around[2:, 1:-1], around[1:-1, :-2], around[1:-1, 2:]])
        costs = np.maximum(costs, spread * (1 - (step + 1) / (MARGIN + 1)))
    return costs
