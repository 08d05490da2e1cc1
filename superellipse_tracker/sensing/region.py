"""Where to look: a map's walls, on which nothing starts, and a polygon outside which nothing is reported."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter

from superellipse_tracker.arrays import Array
from superellipse_tracker.config import Config
from superellipse_tracker.errors import InputError, printable
from superellipse_tracker.pose import Pose
from superellipse_tracker.scan import MAX_COORDINATE
from superellipse_tracker.sensing.transforms import Transforms, frame_name
from superellipse_tracker.track import Track

OCCUPIED = 65  # per cent; map_server's usual threshold
MOST_CORNERS = 1000


class Map(NamedTuple):
    frame: str
    origin: Pose  # of the first cell's corner
    cell: float  # m
    walls: Array  # (rows along y, columns along x)


class Polygon(NamedTuple):
    frame: str
    corners: Array  # complex


def decode_map(message: Any) -> Map:
    info, cells = message.info, np.asarray(message.data)
    place, turn = info.origin.position, info.origin.orientation
    if not cells.size or cells.size != info.width * info.height:
        raise InputError(f"it is {info.width} x {info.height} cells, and has {cells.size} values")
    origin = Pose(complex(place.x, place.y), complex(np.exp(2j * np.arctan2(turn.z, turn.w))))
    walls = (cells >= OCCUPIED).reshape(info.height, info.width)
    return Map(frame_name(message.header.frame_id), origin, float(info.resolution), walls)


def parse_corners(text: str) -> Array:
    try:
        numbers = np.array(text.translate(str.maketrans("[](),;", "      ")).split(), float)
        return numbers.reshape(-1, 2) @ np.array([1, 1j])
    except ValueError:
        raise InputError(f"its corners are given as 'x y, x y, x y', not '{printable(text)}'") from None


def checked(corners: Array) -> Array:
    if not (np.abs(corners) < MAX_COORDINATE).all():
        raise InputError("a corner is not finite")
    if not 3 <= len(np.unique(corners)) <= len(corners) <= MOST_CORNERS:
        raise InputError(f"it has {len(np.unique(corners))} corners, and needs 3 to {MOST_CORNERS}")
    sides = ((corners[:, None] - corners) * (np.roll(corners, -1) - corners).conj()).imag
    straddles = sides * np.roll(sides, -1, axis=0) < -1e-12
    if (straddles & straddles.T).any():
        raise InputError("its sides cross each other")
    if np.abs(sides).max() < 1e-9:
        raise InputError("its corners lie on one line")
    return corners


def encloses(corners: Array, points: Array) -> Array:
    """By the number of turns that the polygon makes around each point."""
    arms = corners - points[:, None]
    return np.abs(np.angle(np.roll(arms, -1, axis=1) * arms.conj()).sum(1)) > np.pi / 2


class Region:
    """A map or polygon that cannot be used is reported, and tracking goes on without it."""

    def __init__(self, transforms: Transforms, warn: Callable[[str, str], None]) -> None:
        self._transforms, self._warn = transforms, warn
        self._map: Map | None = None
        self._polygon: Polygon | None = None
        self._given, self._margin = ("", ""), 0.0
        self._poses: dict[tuple[str, str], Pose] = {}

    def configure(self, config: Config) -> None:
        self._margin, (text, frame) = config.sensor.drift, (config.region.polygon, config.region.frame)
        if (text, frame) != self._given:
            self._given = text, frame
            self._set_polygon(frame, lambda: parse_corners(text))

    def add_polygon(self, message: Any) -> None:
        """One without corners lifts the limit."""
        corners = np.array([complex(point.x, point.y) for point in message.polygon.points])
        self._set_polygon(message.header.frame_id, lambda: corners)

    def add_map(self, read: Callable[[], Map]) -> None:
        try:
            self._map, grid = None, read()
            if not (1e-3 <= grid.cell <= 100 and abs(grid.origin.origin * grid.origin.turn) < MAX_COORDINATE):
                raise InputError(f"its resolution of {grid.cell:g} m or its origin makes no sense")
            reach = int(np.ceil(self._margin / grid.cell))  # localisation is never exact
            origin = grid.origin.after(Pose(-(1 + 1j) * reach * grid.cell))
            self._map = grid._replace(
                origin=origin, walls=maximum_filter(np.pad(grid.walls, reach), 2 * reach + 1)
            )
        except InputError as error:
            self._warn("bad map", f"the map is not used: {error}")

    def walls(self, frame: str, stamp: int) -> Callable[[Array], Array] | None:
        """Tells which points of that frame lie on a wall."""
        grid = self._map
        pose = self._pose("map", grid.frame, frame, stamp) if grid else None
        if grid is None or pose is None:
            return None

        def on_walls(points: Array) -> Array:
            cells = grid.origin.inverse.after(pose).apply(points) / grid.cell
            row, column = np.floor([cells.imag, cells.real]).astype(int)
            inside = (row >= 0) & (row < grid.walls.shape[0]) & (column >= 0) & (column < grid.walls.shape[1])
            return inside & grid.walls[row * inside, column * inside]

        return on_walls

    def area(self, frame: str, stamp: int) -> Array | None:
        """The polygon's corners in that frame."""
        polygon = self._polygon
        pose = self._pose("polygon", polygon.frame, frame, stamp) if polygon else None
        return pose.inverse.apply(polygon.corners) if polygon and pose else None

    def _set_polygon(self, frame: str, read: Callable[[], Array]) -> None:
        try:
            self._polygon, corners = None, read()
            self._polygon = Polygon(frame_name(frame), checked(corners)) if len(corners) else None
        except InputError as error:
            self._warn("bad polygon", f"the polygon is not used: {error}")

    def _pose(self, what: str, target: str, source: str, stamp: int) -> Pose | None:
        """Localisation may publish seldom, so its last transform stands."""
        try:
            matrix = self._transforms.lookup(target or source, source, stamp)
            self._poses[target, source] = Pose(complex(*matrix[:2, 3]), complex(*matrix[:2, 0]))
        except InputError as error:
            if (target, source) not in self._poses:
                self._warn(f"no transform for the {what}", f"the {what} is not used: {error}")
        return self._poses.get((target, source))


def within(area: Array | None, tracks: list[Track]) -> list[Track]:
    if area is None or not tracks:
        return tracks
    inside = encloses(area, np.array([complex(track.x, track.y) for track in tracks]))
    return [track for track, wanted in zip(tracks, inside) if wanted]
