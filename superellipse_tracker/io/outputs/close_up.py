"""The scan of a run in which most moves near the sensor, drawn from close by."""

from __future__ import annotations

from typing import Any

import numpy as np

from superellipse_tracker.arrays import Array, pairs
from superellipse_tracker.io.outputs.drawing import Labels, draw_mover, draw_still
from superellipse_tracker.palette import Colour, label_of
from superellipse_tracker.result import Result
from superellipse_tracker.track import Track
from superellipse_tracker.tracking.labels import Label

CLOSE_BY = 0.4  # of `sensor.max_range`
SETTLED = 3.0  # s after which a contour is as good as it gets
STILL_WORTH = 0.01  # of a mover's; it decides where nothing moves
NEARER = 60  # % of the returns, which are all in the picture
GROUND_INK, INK = "#dfe5ec", "#2b3a4d"


class CloseUp:
    def __init__(self) -> None:
        self.time = 0.0  # s from the first scan
        self._worth, self._sensor, self._reach = -1.0, 0j, 0.0
        self._tracks: list[Track] = []
        self._ground = self._standing = np.zeros((0, 2))

    def offer(self, result: Result) -> None:
        reach = CLOSE_BY * result.config.sensor.max_range
        near = [t for t in result.tracks if abs(complex(t.x, t.y) - result.sensor) < reach]
        seen = [track for track in near if track.last_seen_ns == result.stamp_ns]
        worth = sum(min(track.age, SETTLED) * (1 if track.moving else STILL_WORTH) for track in seen)
        if worth > self._worth:
            self._worth, self._sensor, self._reach, self._tracks = worth, result.sensor, reach, result.tracks
            self.time, (points, labels) = result.elapsed, result.returns()
            self._ground, self._standing = (
                points[labels == Label.GROUND, :2],
                points[labels > Label.GROUND, :2],
            )

    def corners(self) -> Array:
        """Around the sensor, what moves near it, and the nearer of the returns."""
        movers = [t for t in self._tracks if t.moving and abs(complex(t.x, t.y) - self._sensor) < self._reach]
        ranges = np.abs(self._standing @ np.array([1, 1j]) - self._sensor)
        reach = min(np.percentile(ranges, NEARER), self._reach) if len(ranges) else 0
        contours = (track.contour(8) for track in movers)
        return np.concatenate([pairs(np.array([self._sensor])), self._standing[ranges <= reach], *contours])

    def draw(self, axes: Any, colours: dict[int, Colour]) -> None:
        dots = {"linestyle": "", "marker": ".", "markersize": 2.5, "markeredgewidth": 0}
        axes.plot(*self._ground.T, color=GROUND_INK, **dots)
        axes.plot(*self._standing.T, color=INK, zorder=4, label="returns", **dots)
        axes.plot(self._sensor.real, self._sensor.imag, "^", color="black", zorder=5)
        (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
        movers = [t for t in self._tracks if t.moving and left < t.x < right and bottom < t.y < top]
        still = [track for track in self._tracks if not track.moving]
        draw_still(axes, still, 1.2)
        labels = Labels(axes, movers, still)
        for track in sorted(movers, key=lambda track: -track.age):
            draw_mover(axes, track, colours[track.id], 1.8)
            labels.add(track, label_of(track), colours[track.id])
