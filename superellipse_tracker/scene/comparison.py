"""One located scan against its sensor's key scans: where beams passed then, and where they do now."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.config import Config
from superellipse_tracker.scene.keys import Past
from superellipse_tracker.scene.locating.locator import Location
from superellipse_tracker.scene.margins import margins_of
from superellipse_tracker.scene.views import Margins, Places, Query, Signs, View, seen_through, sight
from superellipse_tracker.segmentation.segment import Segments

LEAST_DRIFT = 0.5  # share of `sensor.drift` that applies however well the scans are located
NOISE_SIGMAS = 3  # of a range, that widen a margin
CLEARLY = 0.5  # cluster gaps beyond a place, and at most above or below it
UNMOVED = 0.001  # m of slip; a sensor at rest has none


class Comparison:
    def __init__(self, segments: Segments, location: Location, past: Past | None, config: Config) -> None:
        self.segments, self.location, self.past, self.config = segments, location, past, config
        self.view = View(segments.image, segments.pose, segments.lift, segments.planar)
        self.least_margin = LEAST_DRIFT * config.sensor.drift
        if past:
            columns, blur = segments.columns, NOISE_SIGMAS * segments.noise
            self._places = Places(segments.points, segments.levels, columns.spread, columns.range, blur)
            self._margins = margins_of(segments, location, past, self.least_margin)

    @property
    def cuts_anew(self) -> bool:
        """Whether a planar scanner is on the move. None is level, so it cuts things higher or lower."""
        if not (self.past and self.segments.planar):
            return False
        return self.location.slip > self.past.recent[-1].slip + UNMOVED

    def ever_free(self, columns: Array) -> Signs:
        """Whether any key scan showed free the places of these columns."""
        assert self.past
        return seen_through(self.past.views, self._margins, self._places, Query(columns))

    def was_free(self, keys: Array, columns: Array, back: Array, doubt: Array) -> Signs:
        """Whether each of these key scans showed free the place `back` m behind its column."""
        assert self.past
        return seen_through(self.past.views, self._margins, self._places, Query(columns, keys, back, doubt))

    def is_free(self, chosen: Array) -> Signs:
        """Whether this scan shows free the places of these past marks."""
        assert self.past
        marks, keys, ranges = self.past.marks
        blur = np.zeros(len(ranges))
        blur[chosen] = NOISE_SIGMAS * self.segments.sensor.noise.at(ranges[chosen])
        places = Places(marks.point, marks.level, marks.spread, ranges, blur)
        return seen_through([self.view], self._margins, places, Query(chosen, keys[chosen]))

    def has_a_hole(self, columns: Array) -> Array:
        """Whether this scan's own beams go through the middle of each column, as between two rails."""
        margins = Margins(np.array([self.least_margin]), np.zeros(1), np.zeros(1, complex))
        return seen_through([self.view], margins, self._places, Query(columns)).sign > 0

    def passed(self, levels: Array, points: Array) -> Array:
        """Whether this scan's beams clearly went through places (T, ...), each row at its own level."""
        margin = CLEARLY * self.config.segmentation.cluster_gap
        reach, seen_to, miss = sight(self.view, points.ravel(), levels.repeat(points[0].size), 0.0)
        went_through = (seen_to > reach + margin) & (seen_to < self.view.image.limit) & (miss < margin)
        return went_through.reshape(points.shape)
