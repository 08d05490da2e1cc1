"""Where the tracks' labels go, so that they cover little in the view that a viewer opens with.

Places on the screen are complex, in m, and so is half the size of a box. Boxes are rows of those two and a
cost, which counts for the share of a label that lies on them.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.palette import ARROW_TIME, PITCH, label_of
from superellipse_tracker.result import Result
from superellipse_tracker.track import Track
from superellipse_tracker.tracking.labels import Label

Place = tuple[float, float, float]

SIDES = np.array([1j, -1j, 1, -1, 1 + 1j, -1 + 1j, 1 - 1j, -1 - 1j, 3j, -3j, 5j, -5j])
DETOURS = np.array([0, 1, 5, 5, 14, 14, 14, 14, 20, 20, 50, 50]) / 100  # what each of those costs
JUMP = 0.08  # and leaving the last
SCENERY_COST, BODY_COST, LINE_COST, SENSOR_COST, LABEL_COST, ARROW_COST = 0.4, 1, 3, 4, 10, 12
ALONG = np.linspace(-3, 2, 16)  # s of travel at which trail and path are kept clear
MOST_POINTS = 1500  # of the scenery
LETTER_WIDTH = 0.46  # of its height


class Captions:
    def __init__(self) -> None:
        self._sides: dict[int, int] = {}

    def places(self, result: Result, letter: float, small_letter: float) -> dict[int, Place]:
        """Their middles, by id. Movers choose first, the oldest of them first; a still track may get none."""
        last, self._sides, places = self._sides, {}, {}
        movers = sorted((track for track in result.tracks if track.moving), key=lambda track: track.id)
        labels, dot = np.zeros((len(movers), 3), complex), letter / 2 * (1 + 1j)
        boxes = np.vstack([list(_drawn(result, dot)), _scenery(result, letter)]) if movers else labels
        for row, track in enumerate(movers):
            size, (middle, half) = _size(track, letter), _box(track)
            spots = middle + _candidates(half + 0.3 * dot, size)
            near = np.abs(boxes[:, 0] - middle) < np.abs(boxes[:, 1]) + abs(half) + 2 * abs(size) + 2 * letter
            costs = _covered(spots, size, np.vstack([boxes[near], labels])) + DETOURS + JUMP
            costs[last.get(track.id, 0)] -= JUMP
            side = self._sides[track.id] = int(costs.argmin())
            labels[row], places[track.id] = (spots[side], size, LABEL_COST), _over(track, spots[side])
        return places | _of_the_still([t for t in result.tracks if not t.moving], small_letter, labels)


def _of_the_still(tracks: Sequence[Track], letter: float, labels: Array) -> dict[int, Place]:
    """Above each; or below, where a mover's label lies there."""
    middles, halves, sizes = np.reshape([(*_box(t), _size(t, letter)) for t in tracks], (-1, 3)).T
    places: dict[int, Place] = {}
    for spots in (middles + side * (halves + sizes).imag for side in (-1j, 1j)):
        free = _covered(spots, sizes[:, None], labels) == 0
        places |= {t.id: _over(t, spot) for t, spot, fits in zip(tracks, spots.tolist(), free) if fits}
    return places


def _drawn(result: Result, dot: complex) -> Iterator[tuple[complex, complex, float]]:
    yield _on_screen(*result.sensor_pose[:3, 3]), 1.5 * dot, SENSOR_COST
    for track in result.tracks:
        yield *_box(track), BODY_COST
        if track.moving:
            centre, way = _on_screen(track.x, track.y, track.z), _on_screen(track.vx, track.vy, 0)
            half = way * ARROW_TIME / 2
            yield centre + half, complex(abs(half.real), abs(half.imag)) + dot / 2, ARROW_COST
            yield from ((place, dot / 2, LINE_COST) for place in (centre + ALONG * way).tolist())


def _scenery(result: Result, size: float) -> Array:
    """A box for each square of the screen that holds returns of no track."""
    points, labels = result.returns()
    rows = np.flatnonzero((labels > Label.GROUND) & (labels <= Label.UNCONFIRMED))
    squares = np.unique(np.round(_on_screen(*points[rows[:: 1 + len(rows) // MOST_POINTS]].T) / size)) * size
    return np.column_stack(np.broadcast_arrays(squares, size / 2 * (1 + 1j), SCENERY_COST))


def _on_screen(x: Any, y: Any, z: Any) -> Any:
    return x + 1j * (y * math.sin(PITCH) + z * math.cos(PITCH))


def _over(track: Track, spot: complex) -> Place:
    """The place as high as the track's top that shows at a spot on the screen."""
    top = track.z + track.height
    return float(spot.real), float(spot.imag - top * math.cos(PITCH)) / math.sin(PITCH), top


def _size(track: Track, letter: float) -> complex:
    return letter / 2 * complex(LETTER_WIDTH * len(label_of(track)), 1)


def _box(track: Track) -> tuple[complex, complex]:
    along, across = abs(math.cos(track.yaw)), abs(math.sin(track.yaw))
    wide, deep = along * track.length + across * track.width, across * track.length + along * track.width
    return _on_screen(track.x, track.y, track.z + track.height / 2), _on_screen(wide, deep, track.height) / 2


def _candidates(body: complex, label: complex) -> Array:
    """Their offsets from a body's middle."""
    up = np.sign(SIDES.imag) * body.imag + SIDES.imag * label.imag
    return SIDES.real * (body.real + label.real) + 1j * up


def _covered(spots: Array, size: Any, boxes: Array) -> Array:
    """What a label costs at each spot."""
    middles, halves, costs = boxes.T
    apart, shares = spots[:, None] - middles, np.ones(1)
    for part in (np.real, np.imag):
        most = 2 * np.minimum(part(halves), part(size))
        shares = shares * np.clip(part(halves) + part(size) - np.abs(part(apart)), 0, most) / (2 * part(size))
    return shares @ costs.real
