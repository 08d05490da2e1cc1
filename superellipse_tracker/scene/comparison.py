"""One located scan against its sensor's key scans: where beams passed then, and where they do now."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.config import Config
from superellipse_tracker.scene.keys import Past
from superellipse_tracker.scene.locating.locator import Location
from superellipse_tracker.scene.margins import Margins
from superellipse_tracker.scene.views import Places, Signs, View, seen_through, sight
from superellipse_tracker.segmentation.segment import Segments

NOISE_SIGMAS = 3  # of a range, that widen a margin
CLEARLY = 0.5  # cluster gaps beyond a place, and at most above or below it
UNMOVED = 0.001  # m of slip; a sensor at rest has none


class Comparison:
    def __init__(self, segments: Segments, location: Location, past: Past | None, config: Config) -> None:
        self.segments, self.location, self.past, self.config = segments, location, past, config
        self.view = View(segments.image, segments.pose, segments.lift, segments.planar)
        if past:
            self.margins = Margins(segments, location, past, config.sensor.drift)

    @property
    def cuts_anew(self) -> bool:
        """Whether a planar scanner is on the move. None is level, so it cuts things higher or lower."""
        if not (self.past and self.segments.planar):
            return False
        return self.location.slip > self.past.recent[-1].slip + UNMOVED

    def ever_free(self, columns: Array) -> Signs:
        """Whether any key scan showed free the places of these columns."""
        assert self.past
        keys, places = np.arange(len(self.past.keys))[:, None], self._places(columns)
        margins = self.margins.at(keys, places.point, places.range)
        return seen_through(self.past.views, keys.repeat(len(columns), 1), margins, places)

    def was_free(self, keys: Array, columns: Array, back: Array, doubt: Array | float) -> Signs:
        """Whether each of these key scans showed free the place `back` m behind its column."""
        assert self.past
        places = self._places(columns)
        margins = self.margins.at(keys, places.point, places.range) + doubt
        places.point -= back
        return seen_through(self.past.views, keys[None], margins[None], places)

    def is_free(self, marks: Array, onward: Array | complex = 0j) -> tuple[Signs, Array]:
        """Whether this scan shows free the places `onward` m from these past marks; and their margins."""
        assert self.past
        everything, keys = self.past.marks
        points, keys = everything.point[marks], keys[marks]
        ranges = np.abs(points - self.past.origins[keys])
        blur = NOISE_SIGMAS * self.segments.sensor.noise.at(ranges)
        places = Places(points + onward, everything.level[marks], everything.spread[marks], ranges, blur)
        margins = self.margins.at(keys, points, ranges)
        return self._now(places, margins), margins

    def has_a_hole(self, columns: Array) -> Array:
        """Whether this scan's own beams go through the middle of each column, as between two rails."""
        return self._now(self._places(columns), np.full(len(columns), self.margins.least)).sign > 0

    def passed(self, levels: Array, points: Array) -> Array:
        """Whether this scan's beams clearly went through places (T, ...), each row at its own level."""
        margin = CLEARLY * self.config.segmentation.cluster_gap
        reach, seen_to, miss = sight(self.view, points.ravel(), levels.repeat(points[0].size), 0.0)
        went_through = (seen_to > reach + margin) & (seen_to < self.view.image.limit) & (miss < margin)
        return went_through.reshape(points.shape)

    def _now(self, places: Places, margins: Array) -> Signs:
        return seen_through([self.view], np.zeros((1, len(margins)), int), margins[None], places)

    def _places(self, chosen: Array) -> Places:
        segments, columns = self.segments, self.segments.columns
        point, level, blur = segments.points[chosen], segments.levels[chosen], segments.noise[chosen]
        return Places(point, level, columns.spread[chosen], columns.range[chosen], NOISE_SIGMAS * blur)
