"""Where the moving tracks have lately been."""

from __future__ import annotations

from collections import deque

import numpy as np

from superellipse_tracker.arrays import Array, transformed
from superellipse_tracker.result import Result
from superellipse_tracker.scan import SECOND
from superellipse_tracker.sensors import rotations

DURATION, SPACING = 4 * SECOND, SECOND // 6


class Trails:
    """They lie on the ground, also where the results' frame moves over it."""

    def __init__(self) -> None:
        self._places: dict[int, deque[tuple[int, Array]]] = {}  # stamps, and places in the steady frame

    def update(self, result: Result) -> dict[int, Array]:
        """By id, for those that have one: (N, 3) in the result's frame, ending at the track."""
        self._places = {track.id: self._places.get(track.id, deque()) for track in result.tracks}
        stamp, from_steady, trails = result.stamp_ns, rotations.inverse(result.to_steady), {}
        for track in result.tracks:
            places, here = self._places[track.id], [track.x, track.y, track.z]
            while places and not 0 <= stamp - places[0][0] <= DURATION:
                places.popleft()
            if places:
                past = transformed(np.array([place for _, place in places]), from_steady)
                trails[track.id] = np.vstack([past, here])
            if track.moving and (not places or stamp - places[-1][0] >= SPACING):
                places.append((stamp, result.to_steady[:3] @ [*here, 1]))
        return trails
