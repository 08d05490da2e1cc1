"""Motion as the beams show it: standing where beams passed, or beams passing where it stood."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.scan import SHORT_RANGE
from superellipse_tracker.segmentation.segment import Segments
from superellipse_tracker.segmentation.view import View

SPACING = 0.18  # s between the scans that are kept
LOOKS_BACK = (1, 2, 4, 7)  # those that are compared: about 0.2 to 1.4 s ago
LEAST_DRIFT = 0.5  # share of `sensor.drift` that applies however short the time
# A beam that hit something further on is sure evidence. One with no return may have met something
# dark, so it takes two such weak signs, an arrival and a departure, to count.
WEAK, SURE = 1, 2
# Scanners of short range triangulate, and their ranges go wrong with the square of the distance:
# at the limit, by up to this share. A wall then seems to move as the sensor nears it.
TRIANGULATION = 0.25
FEWEST_WITNESSES = 3  # columns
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

    def arrivals(self, segments: Segments, smear: float, asked: Array) -> Array:
        """How surely each asked column stands where beams passed. `smear` is the doubt about bearings."""
        points, levels = segments.points[asked], segments.levels[asked]
        arrived, grades = np.zeros(len(asked), int), np.zeros(len(points), int)
        for past in self._compared():
            margins = self._margins(past, segments, points, smear)
            grades = np.maximum(grades, _passed(past.view, segments.view, points, levels, margins))
        arrived[asked] = grades
        return arrived

    def witness(
        self, segments: Segments, smear: float, arrived: Array, owners: Array, serials: Array, asked: Array
    ) -> Array:
        """Whether this scan shows each track moving; then it becomes part of the past.

        Departures are looked for only behind the tracks that are `asked` about.
        """
        owned = np.flatnonzero(owners >= 0)
        rows, count = owners[owned], len(serials)
        came = _strength(rows, arrived[owned], count)
        went = np.zeros(count, int)
        went[asked] = self._departures(segments, smear, serials[asked])
        if not self._past or segments.time - self._past[-1].time >= SPACING:
            points, levels = segments.points[owned], segments.levels[owned]
            self._past.append(_Past(segments.time, segments.view, points, levels, serials[rows], smear))
        return came + went >= SURE

    def _departures(self, segments: Segments, smear: float, serials: Array) -> Array:
        """For each track, how surely the beams now pass where it stood."""
        went = np.zeros(len(serials), int)
        for past in self._compared() if len(serials) else []:
            rows = np.minimum(np.searchsorted(serials, past.serials), len(serials) - 1)
            alive = np.flatnonzero(serials[rows] == past.serials)
            points, levels = past.points[alive], past.levels[alive]
            passed = _passed(
                segments.view, past.view, points, levels, self._margins(past, segments, points, smear)
            )
            went = np.maximum(went, _strength(rows[alive], passed, len(serials)))
        return went

    def _compared(self) -> list[_Past]:
        backs = {min(back, len(self._past)) for back in LOOKS_BACK} - {0}
        return [self._past[-back] for back in sorted(backs)]

    def _margins(self, past: _Past, segments: Segments, points: Array, smear: float) -> Array:
        drift = self._drift * max(np.sqrt(segments.time - past.time), LEAST_DRIFT)
        return drift + (past.smear + smear) * np.abs(points - segments.sensor)


def _passed(view: View, other: View, points: Array, levels: Array, margins: Array) -> Array:
    seen_to, reach = view.sight(points, levels, margins)
    if view.limit <= SHORT_RANGE:
        other_reach = np.abs(points - complex(*other.origin[:2]))
        margins = margins + TRIANGULATION * np.abs(reach**2 - other_reach**2) / view.limit
    return (seen_to > reach + margins) * np.where(seen_to < view.limit, SURE, WEAK)


def _strength(rows: Array, passed: Array, count: int) -> Array:
    """The highest grade that enough of each track's columns have."""
    needed = np.maximum(FEWEST_WITNESSES, WITNESS_SHARE * np.bincount(rows, minlength=count))
    return np.sum([np.bincount(rows, passed >= grade, count) >= needed for grade in (WEAK, SURE)], axis=0)
