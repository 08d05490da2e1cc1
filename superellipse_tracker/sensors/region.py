"""Where to look: a map's walls, on which nothing starts, and a polygon outside which nothing is reported."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.config import Config
from superellipse_tracker.errors import InputError
from superellipse_tracker.pose import Pose
from superellipse_tracker.sensors.maps import Map
from superellipse_tracker.sensors.polygons import checked, encloses, parse_corners
from superellipse_tracker.sensors.transforms import TransformTree, frame_name
from superellipse_tracker.track import Track


class Polygon(NamedTuple):
    frame: str
    corners: Array  # complex


class Region:
    """A map or polygon that cannot be used is reported, and tracking goes on without it."""

    def __init__(self, transforms: TransformTree, warn: Callable[[str, str], None]) -> None:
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
            self._map = None
            self._map = read().widened(self._margin)  # localisation is never exact
        except InputError as error:
            self._warn("bad map", f"the map is not used: {error}")

    def walls(self, frame: str, stamp: int) -> Callable[[Array], Array] | None:
        """Tells which points of that frame lie on a wall."""
        grid = self._map
        pose = self._pose("map", grid.frame, frame, stamp) if grid else None
        if grid is None or pose is None:
            return None
        return lambda points: grid.holds(pose.apply(points))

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
