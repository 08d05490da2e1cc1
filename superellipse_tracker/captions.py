"""Where the tracks' labels go, so that they cover little in the view that a viewer opens with."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.palette import ARROW_TIME, PITCH, label_of
from superellipse_tracker.result import Result
from superellipse_tracker.track import Track
from superellipse_tracker.tracking.labels import Label

# Places on the screen are complex, in m; so are half the sizes of boxes.
SIDES = np.array([1j, -1j, 1, -1, 1 + 1j, -1 + 1j, 1 - 1j, -1 - 1j, 3j, -3j, 5j, -5j])
DETOURS = np.array([0, 1, 5, 5, 14, 14, 14, 14, 20, 20, 50, 50]) / 100  # as shares of a label covered
JUMP = 0.08  # the same, for leaving the last side
# What it costs to cover something, against 1 for a mover.
STILL_COST, LABEL_COST, SENSOR_COST, ARROW_COST = 0.4, 10, 4, 12
ALONG = np.linspace(-3, 2, 16)  # s of travel at which trail and path are marked, at a mover's cost
MOST_POINTS = 1500
LETTER_WIDTH = 0.46  # of its height


class Captions:
    def __init__(self) -> None:
        self._sides: dict[int, int] = {}

    def places(self, result: Result, heights: tuple[float, float]) -> dict[int, tuple[float, float, float]]:
        """Their middles, by id. `heights` are in m: of a mover's label, and of a still one's."""
        last, self._sides, places = self._sides, {}, {}
        tracks, sensor = result.tracks, result.sensor_pose[:3, 3]
        if not tracks:
            return {}
        sizes = {t.id: heights[not t.moving] / 2 * (LETTER_WIDTH * len(label_of(t)) + 1j) for t in tracks}
        bodies, dot = {track.id: _box(track) for track in tracks}, heights[0] / 2 * (1 + 1j)
        taken = [(*bodies[track.id], 1 if track.moving else STILL_COST) for track in tracks]
        taken.append((complex(_on_screen(*sensor.tolist())), 1.5 * dot, SENSOR_COST))
        for track in (track for track in tracks if not track.moving):
            size, (middle, half) = sizes[track.id], bodies[track.id]
            taken.append((middle + 1j * (half + size).imag, size, STILL_COST))
            places[track.id] = _over(track, taken[-1][0])
        labelled = sorted((track for track in tracks if track.moving), key=lambda track: track.id)
        for track in labelled:
            way = _on_screen(track.x + ALONG * track.vx, track.y + ALONG * track.vy, track.z)
            taken += [(place, dot / 2, 1) for place in way.tolist()]
            half = _on_screen(track.vx, track.vy, 0) * ARROW_TIME / 2
            thick = complex(abs(half.real), abs(half.imag)) + dot / 2
            taken.append((_on_screen(track.x, track.y, track.z) + half, thick, ARROW_COST))
        if not labelled:
            return places
        boxes = np.vstack([np.zeros((len(labelled), 3)), taken, _scenery(result, heights[0])])
        for row, track in enumerate(labelled):
            size, (middle, half) = sizes[track.id], bodies[track.id]
            spots = middle + _candidates(half + 0.3 * dot, size)
            costs = _covered(spots, size, boxes) + DETOURS + JUMP
            costs[last.get(track.id, 0)] -= JUMP
            side = self._sides[track.id] = int(costs.argmin())
            boxes[row], places[track.id] = (spots[side], size, LABEL_COST), _over(track, complex(spots[side]))
        return places


def _on_screen(x: Any, y: Any, z: Any) -> Any:
    return x + 1j * (y * math.sin(PITCH) + z * math.cos(PITCH))


def _over(track: Track, spot: complex) -> tuple[float, float, float]:
    """The place as high as the track's top that shows at a spot on the screen."""
    top = track.z + track.height
    return spot.real, (spot.imag - top * math.cos(PITCH)) / math.sin(PITCH), top


def _scenery(result: Result, size: float) -> Array:
    """A box for each square of the screen that holds returns of no track."""
    points, labels = result.returns()
    points = points[(labels > Label.GROUND) & (labels <= Label.UNCONFIRMED)]
    squares = np.unique(np.round(_on_screen(*points[:: 1 + len(points) // MOST_POINTS].T) / size)) * size
    return np.column_stack(np.broadcast_arrays(squares, size / 2 * (1 + 1j), STILL_COST))


def _box(track: Track) -> tuple[complex, complex]:
    along, across = abs(math.cos(track.yaw)), abs(math.sin(track.yaw))
    wide, deep = along * track.length + across * track.width, across * track.length + along * track.width
    middle = _on_screen(track.x, track.y, track.z + track.height / 2)
    return complex(middle), complex(_on_screen(wide, deep, track.height)) / 2


def _candidates(body: complex, label: complex) -> Array:
    """Their offsets from a body's middle."""
    up = np.sign(SIDES.imag) * body.imag + SIDES.imag * label.imag
    return SIDES.real * (body.real + label.real) + 1j * up


def _covered(spots: Array, size: complex, boxes: Array) -> Array:
    """The share of a label at each spot that lies on the boxes, each of which counts with its cost."""
    near = np.abs(boxes[:, 0] - spots[0]) < np.abs(boxes[:, 1]) + abs(size) + np.abs(spots - spots[0]).max()
    middles, halves, costs = boxes[near].T
    apart, overlap = spots[:, None] - middles, np.ones(1)
    for part in (np.real, np.imag):
        most = 2 * np.minimum(part(halves), part(size))
        overlap = overlap * np.clip(part(halves) + part(size) - np.abs(part(apart)), 0, most)
    return overlap @ costs.real / (4 * size.real * size.imag)
