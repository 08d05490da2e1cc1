"""What the scene says about each column of a located scan."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from superellipse_tracker.arrays import Array, distinct, dot, indices, nearest
from superellipse_tracker.config import Config
from superellipse_tracker.locating.locator import SWEEP, Location
from superellipse_tracker.scan import SHORT_RANGE
from superellipse_tracker.scene.occupancy import Occupancy
from superellipse_tracker.scene.scene import Past
from superellipse_tracker.scene.views import Sight, View, Views
from superellipse_tracker.segmentation.segment import Segments

LEAST_DRIFT = 0.5  # share of `sensor.drift` that applies however well the scans are located
# A sign that a place was free is unsure if the beams sent nothing back, since they may have met something
# dark; or if they passed above and below it, since something thin would fit between.
UNSURE, SURE = 1, 2
# Scanners of short range triangulate, and their ranges go wrong with the square of the distance:
# at the limit, by up to this share. A wall then seems to move as the sensor nears it.
TRIANGULATION = 0.25
NOISE_SIGMAS = 3  # of a range, that widen a margin


@dataclass
class Clues:
    settled: Array  # something still has stood here for a while
    background: Array  # something too large for an object has stood here
    arrived: Array  # the best sign in an earlier scan that this place was free: 0, UNSURE or SURE
    key: Array  # the newest key scan that gave it
    signs: Array  # the same before those on scenery are discounted


class Comparison:
    """One scan against the key scans of its sensor."""

    def __init__(self, segments: Segments, location: Location, past: Past | None, config: Config) -> None:
        self.segments, self.location, self.past, self._config = segments, location, past, config
        self.present = Views([View(segments.image, segments.pose, segments.lift)], segments.planar)
        if past:
            self._margins = np.hypot(LEAST_DRIFT * config.sensor.drift, 2 * (location.slip - past.slips))
            self._swings = location.yaw_std + past.yaw_stds
        # Until it is known which way the sweep runs, its two ends may be a whole sweep's motion apart.
        self._bend = abs(location.twist.velocity) * SWEEP / np.pi * (not segments.delays.any())
        self._seam, self._tear = 0j, (0.0, 0.0)
        if segments.sensor.order.doubt > 0.02 and segments.delays.any():
            first, duration = segments.delays.argmin(), 2 * np.ptp(segments.delays)
            self._seam = segments.pose.turn * segments.columns.point[first] / segments.columns.range[first]
            self._tear = abs(location.twist.velocity) * duration, abs(location.twist.yaw_rate) * duration

    def _margins_at(self, key: Array, points: Array, ranges: Array) -> Array:
        """How far a still thing may seem to have moved between that key scan and this one."""
        assert self.past
        margins = self._margins[key] + self._swings[key] * ranges
        if self._bend:  # an untimed sweep shifts each bearing by another amount
            before = points - self.past.views.origins[key]
            margins = margins + self._bend * np.abs(
                np.angle(before * (points - self.segments.pose.origin).conj())
            )
        if self._seam:
            offsets = points - self.segments.pose.origin
            margins = margins + (dot(offsets, self._seam) > 0.75 * np.abs(offsets)) * (
                self._tear[0] + self._tear[1] * ranges
            )
        return margins

    def clues(self, occupancy: Occupancy) -> Clues:
        segments = self.segments
        settled, background = occupancy.recall(segments.points, segments.time)
        arrived, key = np.zeros(len(settled), int), np.zeros(len(settled), int)
        asked = indices(~(settled & background) & ~segments.speck)
        if self.past and len(asked):
            free = self.was_free(np.arange(len(self.past.keys))[:, None], asked, 0, 0)
            arrived[asked], key[asked] = free.max(0), free.argmax(0)
        signs = arrived.copy()
        arrived = np.maximum(arrived - settled - (background & (arrived < SURE)), 0)  # scenery that flickers
        return Clues(settled, background, arrived, key, signs)

    def was_free(self, key: Array, columns: Array, back: Array | complex, doubt: Array | float) -> Array:
        """The sign that each key scan showed free the place `back` m behind each column."""
        assert self.past
        segments, ranges = self.segments, self.segments.columns.range[columns]
        margins = self._margins_at(key, segments.points[columns], ranges) + doubt
        sight = self.past.views.sight(key, segments.points[columns] - back, segments.levels[columns], margins)
        return self._free(
            sight, margins + NOISE_SIGMAS * segments.noise[columns], ranges, segments.columns.spread[columns]
        )

    def is_free(self, marks: Array) -> tuple[Array, Array]:
        """The sign that this scan shows free the places of these past marks.

        Also within how many m it hits each, or inf if it does not.
        """
        assert self.past
        everything, keys = self.past.marks
        points, key = everything.point[marks], keys[marks]
        ranges = np.abs(points - self.past.views.origins[key])
        margins = self._margins_at(key, points, ranges)
        sight = self.present.sight(0, points, everything.level[marks], margins)
        hit_within = np.where(np.abs(sight.seen_to - sight.reach) < 2 * margins, margins, np.inf)
        margins = margins + NOISE_SIGMAS * self.segments.sensor.noise.at(ranges)
        return self._free(sight, margins, ranges, everything.spread[marks]), hit_within

    def passed(self, levels: Array, points: Array) -> Array:
        """Whether this scan's beams clearly went through places (T, ...), each row at its own level."""
        gap = self._config.segmentation.cluster_gap
        sight = self.present.sight(0, points, levels.reshape(-1, *[1] * (points.ndim - 1)), 0.0)
        return (sight.seen_to > sight.reach + gap / 2) & sight.returned & (sight.miss < gap / 2)

    def receded(self, candidates: Array) -> Array:
        """Those of the candidate columns that lie nearest to places which untracked things have left."""
        if self.past is None or not len(candidates):
            return candidates[:0]
        marks = self.past.marks[0]
        unowned = indices(marks.serial < 0)
        left = marks.point[unowned[self.is_free(unowned)[0] == SURE]]
        if len(left) < 3:
            return candidates[:0]
        reach = self._config.tracking.max_speed * (self.segments.time - self.past.times[0])
        _, found = nearest(self.segments.points[candidates], left, reach)
        return candidates[distinct(found[found >= 0])[0]]

    def _free(self, sight: Sight, margins: Array, ranges: Array, spread: Array) -> Array:
        """`ranges` are those at which the thing itself was seen."""
        limit = self.segments.image.limit
        if limit <= SHORT_RANGE:
            margins = margins + TRIANGULATION / limit * np.abs(sight.reach**2 - ranges**2)
        sure = sight.returned & (sight.miss <= spread / 2)
        return (sight.seen_to > sight.reach + margins) * (UNSURE + sure)
