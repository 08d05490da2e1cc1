"""Motion as the beams show it: standing where beams passed, or beams passing where it stood."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.segmentation.segment import Segments
from superellipse_tracker.segmentation.view import View

SPACING = 0.18  # s between the scans that are kept
LOOKS_BACK = (1, 2, 4, 7)  # those that are compared: about 0.2 to 1.4 s ago
LEAST_DRIFT = 0.5  # share of `sensor.drift` that applies however short the time
FEWEST_WITNESSES = 2  # columns
WITNESS_SHARE = 0.1  # of a track's columns


@dataclass
class _Past:
    time: float
    view: View
    points: Array  # of the columns that tracks owned
    levels: Array
    serials: Array  # of those tracks
    smear: float  # rad


class FreeSpace:
    """The last second or so of scans."""

    def __init__(self, drift: float) -> None:
        self._drift = drift
        self._past: deque[_Past] = deque(maxlen=max(LOOKS_BACK))

    def arrivals(self, segments: Segments, smear: float) -> Array:
        """Whether each column stands where beams passed. `smear` is the doubt about bearings."""
        points, levels = segments.points, segments.levels
        arrived = np.zeros(len(points), bool)
        for past in self._compared():
            margins = self._margins(past, segments, points, smear)
            arrived |= past.view.clearance(points, levels, margins) > margins
        return arrived

    def witness(
        self, segments: Segments, smear: float, arrived: Array, owners: Array, serials: Array
    ) -> Array:
        """Whether this scan shows each track moving. The scan then becomes part of the past."""
        owned = np.flatnonzero(owners >= 0)
        rows, count = owners[owned], len(serials)
        came = _enough(np.bincount(rows, arrived[owned], count), np.bincount(rows, minlength=count))
        went = _enough(*self._departures(segments, smear, serials))
        if not self._past or segments.time - self._past[-1].time >= SPACING:
            points, levels = segments.points[owned], segments.levels[owned]
            self._past.append(_Past(segments.time, segments.view, points, levels, serials[rows], smear))
        return came | went

    def _departures(self, segments: Segments, smear: float, serials: Array) -> tuple[Array, Array]:
        """For each track, how many of its past columns the beams now pass, and out of how many."""
        passed, tested = np.zeros((2, len(serials)))
        for past in self._compared() if len(serials) else []:
            rows = np.minimum(np.searchsorted(serials, past.serials), len(serials) - 1)
            alive = serials[rows] == past.serials
            margins = self._margins(past, segments, past.points, smear)
            free = segments.view.clearance(past.points, past.levels, margins) > margins
            counts = np.bincount(rows[alive & free], minlength=len(serials))
            tested = np.where(counts > passed, np.bincount(rows[alive], minlength=len(serials)), tested)
            passed = np.maximum(passed, counts)
        return passed, tested

    def _compared(self) -> list[_Past]:
        backs = {min(back, len(self._past)) for back in LOOKS_BACK} - {0}
        return [self._past[-back] for back in sorted(backs)]

    def _margins(self, past: _Past, segments: Segments, points: Array, smear: float) -> Array:
        drift = self._drift * max(np.sqrt(segments.time - past.time), LEAST_DRIFT)
        return drift + (past.smear + smear) * np.abs(points - segments.sensor)


def _enough(witnesses: Array, out_of: Array) -> Array:
    return witnesses >= np.maximum(FEWEST_WITNESSES, WITNESS_SHARE * out_of)
