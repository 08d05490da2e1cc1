"""What RViz draws for the tracks and the sensors."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cache, partial
from typing import Any

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.captions import Captions
from superellipse_tracker.palette import (
    DART,
    GREY,
    REACH,
    RINGS,
    SENSOR,
    Colour,
    arrow_tip,
    glow_of,
    label_of,
    lighter,
)
from superellipse_tracker.prediction import predicted
from superellipse_tracker.result import Result
from superellipse_tracker.ros.messages.common import Make, point, pose, time
from superellipse_tracker.scan import SECOND
from superellipse_tracker.sensors.rotations import yaw_of
from superellipse_tracker.track import Track
from superellipse_tracker.trails import Trails

ARROW, LINE_STRIP, TEXT = 0, 4, 9
DELETE_ALL = 3
LIFETIME, LIFETIME_PERIODS = SECOND, 3  # ns, and gaps between arrays; whichever is longer
SLOWEST_PERIOD = 2 * SECOND  # a longer gap is a fault, not a rate
PIXELS = 420  # from the middle of the layout's view to its edge. Sizes below are in these
LETTER, SMALL_LETTER = 19, 13
CIRCLE = np.exp(2j * np.pi * np.linspace(0, 1, 49))


class Markers:
    """Every array starts by deleting all markers, so none outlives its track even if one is lost.

    Markers also expire, so that none outlives the Lidar or the node. A viewer counts their lifetime on
    its own ROS clock, which stands still with a paused bag.
    """

    def __init__(self, make: Make) -> None:
        self._make, self._origin, self._trails = make, pose(make), Trails()
        self._captions = Captions()
        self._size, self._colour = cache(partial(point, make)), cache(partial(_rgba, make))
        self._ring = cache(lambda radius: self._points(radius * CIRCLE, 0.0))
        self._stamp, self._pixel = 0, 0.0
        self._common: dict[str, Any] = {}

    def cleared(self, top: Any) -> Any:
        return self._array(top, [])

    def array(self, result: Result, message: Any) -> Any:
        """`message` is the result's TrackArray."""
        period, self._stamp = result.stamp_ns - self._stamp, result.stamp_ns
        lifetime = max(LIFETIME, LIFETIME_PERIODS * period * (period <= SLOWEST_PERIOD))
        self._common = {"header": message.header, "lifetime": time(self._make, lifetime, "Duration")}
        self._pixel, trails = REACH[result.config.filter.sizes] / PIXELS, self._trails.update(result)
        markers = [*self._of_sensor(result), *self._labels(result)]
        for track, sent in zip(result.tracks, message.tracks):
            markers += self._of_track(track, sent.contour, trails.get(track.id))
            if track.moving and track.speed > 0:
                markers += self._of_motion(track, result.config.tracking.horizon)
        return self._array(message.header, markers)

    def _array(self, top: Any, markers: list[Any]) -> Any:
        first = self._make("visualization_msgs/Marker", header=top, action=DELETE_ALL, pose=self._origin)
        return self._make("visualization_msgs/MarkerArray", markers=[first, *markers])

    def _of_sensor(self, result: Result) -> Iterator[Any]:
        """A dart that points along each, and rings on the ground that give the scale."""
        dart = self._points(10 * self._pixel * DART, 0.0)
        for index, sensor in enumerate(result.sensor_poses):
            x, y, z = sensor[:3, 3].tolist()
            where = pose(self._make, x, y, z, yaw_of(sensor))
            yield self._line("sensor", index, SENSOR, 3, dart, where)
        x, y, z = result.sensor_pose[:3, 3].tolist()
        ground = z - result.sensor_height
        for index, radius in enumerate(RINGS[result.config.filter.sizes]):
            middle, edge = (pose(self._make, x, y - away, ground) for away in (0, radius))
            yield self._line("range", 2 * index, GREY, 1, self._ring(radius), middle, alpha=0.4)
            yield self._text("range", 2 * index + 1, GREY, SMALL_LETTER, f"{radius:g} m", edge)

    def _labels(self, result: Result) -> Iterator[Any]:
        """A still track's is small, so that those of the moving ones stand out."""
        places = self._captions.places(result, LETTER * self._pixel, SMALL_LETTER * self._pixel)
        for track in (track for track in result.tracks if track.id in places):
            colour, where = lighter(glow_of(track.id, track.moving)), pose(self._make, *places[track.id])
            letter = LETTER if track.moving else SMALL_LETTER
            yield self._text("label", track.id, colour, letter, label_of(track), where)

    def _of_track(self, track: Track, contour: list[Any], trail: Array | None) -> Iterator[Any]:
        ring, colour, moving = [*contour, contour[0]], glow_of(track.id, track.moving), track.moving
        yield self._line("contour", track.id, colour, 3 if moving else 1.5, ring)
        if track.height:
            top = pose(self._make, z=track.height)
            yield self._line("top", track.id, colour, 2 if moving else 1, ring, top, alpha=0.7)
        if trail is not None:
            places = [point(self._make, *place) for place in trail.tolist()]
            yield self._line("trail", track.id, colour, 1.5, places, alpha=0.6)

    def _of_motion(self, track: Track, horizon: float) -> Iterator[Any]:
        centre, colour = complex(track.x, track.y), glow_of(track.id)
        ends = self._points([centre, complex(*arrow_tip(track))], track.z)
        yield self._marker("velocity", track.id, ARROW, colour, (3.5, 10, 10), points=ends)
        path = self._points([centre, *predicted(track, horizon).places], track.z)
        yield self._line("path", track.id, lighter(colour), 1.5, path, alpha=0.5)

    def _points(self, places: Iterable[complex], z: float) -> list[Any]:
        return [point(self._make, float(place.real), float(place.imag), z) for place in places]

    def _line(
        self, name: str, key: int, colour: Colour, width: float, points: list, where: Any = None, **more: Any
    ) -> Any:
        return self._marker(name, key, LINE_STRIP, colour, (width, 0, 0), where, points=points, **more)

    def _text(self, name: str, key: int, colour: Colour, letter: float, text: str, where: Any) -> Any:
        size = 0.35 * letter, 0, letter  # x is the width of a space
        return self._marker(name, key, TEXT, colour, size, where, text=text)

    def _marker(
        self,
        name: str,
        key: int,
        kind: int,
        colour: Colour,
        pixels: Sequence[float],
        where: Any = None,
        alpha: float = 1.0,
        **more: Any,
    ) -> Any:
        return self._make(
            "visualization_msgs/Marker",
            ns=name,
            id=key % 2**31,
            type=kind,
            pose=where or self._origin,
            scale=self._size(*(self._pixel * size for size in pixels), "Vector3"),
            color=self._colour(colour, alpha),
            **self._common,
            **more,
        )


def _rgba(make: Make, colour: Colour, alpha: float) -> Any:
    return make("std_msgs/ColorRGBA", **dict(zip("rgb", colour)), a=alpha)
