"""A map's walls, at a bit for each cell: a site's map can have hundreds of millions."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.errors import InputError
from superellipse_tracker.pose import Pose
from superellipse_tracker.scan import MAX_COORDINATE
from superellipse_tracker.sensors.transforms import frame_name

OCCUPIED = 65  # per cent; map_server's usual threshold
STRIP = 512  # rows that are unpacked at a time


@dataclass(frozen=True)
class Map:
    frame: str
    origin: Pose  # of the first cell's corner
    cell: float  # m
    walls: Array  # rows along y, each packed along x by `np.packbits`

    def __post_init__(self) -> None:
        if not (1e-3 <= self.cell <= 100 and abs(self.origin.origin * self.origin.turn) < MAX_COORDINATE):
            raise InputError(f"its resolution of {self.cell:g} m or its origin makes no sense")

    def widened(self, margin: float) -> Map:
        """With each wall `margin` m thicker all round."""
        reach = int(np.ceil(margin / self.cell))
        rows, strips = np.pad(self.walls, ((2 * reach, 2 * reach), (0, 0))), []
        for first in range(0, len(self.walls) + 2 * reach, STRIP):
            strip = np.unpackbits(rows[first : first + STRIP + 2 * reach], axis=1)
            wide = _smeared(_smeared(np.pad(strip, ((0, 0), (0, 2 * reach))).T, 2 * reach).T, 2 * reach)
            strips.append(np.packbits(wide[2 * reach :], axis=1))
        origin = self.origin.after(Pose(-(1 + 1j) * reach * self.cell))
        return Map(self.frame, origin, self.cell, np.concatenate(strips))

    def holds(self, points: Array) -> Array:
        """Whether each point of its frame lies on a wall."""
        cells = self.origin.inverse.apply(points) / self.cell
        row, column = np.floor([cells.imag, cells.real]).astype(int)
        byte, bit = np.divmod(column, 8)
        inside = (row >= 0) & (row < self.walls.shape[0]) & (byte >= 0) & (byte < self.walls.shape[1])
        inside[inside] = self.walls[row[inside], byte[inside]] & (128 >> bit[inside]) > 0
        return inside


def _smeared(cells: Array, reach: int) -> Array:
    """In place: each row also holds the `reach` rows before it."""
    done = 0
    while step := min(done + 1, reach - done):
        cells[step:] |= cells[:-step]
        done += step
    return cells


def decode_map(message: Any) -> Map:
    """From a nav_msgs/OccupancyGrid."""
    info, cells = message.info, np.asarray(message.data)
    place, turn = info.origin.position, info.origin.orientation
    if not cells.size or cells.size != info.width * info.height:
        raise InputError(f"it is {info.width} x {info.height} cells, and has {cells.size} values")
    origin = Pose(complex(place.x, place.y), complex(np.exp(2j * np.arctan2(turn.z, turn.w))))
    walls = np.packbits((cells >= OCCUPIED).reshape(info.height, info.width), axis=1)
    return Map(frame_name(message.header.frame_id), origin, float(info.resolution), walls)
