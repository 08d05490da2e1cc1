"""All living tracks, and their estimates."""

from __future__ import annotations

import math

import numpy as np

from superellipse_tracker.classes import UNKNOWN
from superellipse_tracker.config import Config
from superellipse_tracker.filters import capacity_of, make_filter, motion
from superellipse_tracker.filters.base import STATE_SIZE, Estimates, Filter, Hints
from superellipse_tracker.scene.comparison import Comparison
from superellipse_tracker.tracking import features, schedule
from superellipse_tracker.tracking.hints import hints_for, road_of
from superellipse_tracker.tracking.sightings import Sightings
from superellipse_tracker.tracking.state import DIVERGED, Body, TrackState


class Population:
    def __init__(self, config: Config) -> None:
        self.tracks: list[TrackState] = []  # the oldest first
        self._road = 0j
        self._config, self._rng = config, np.random.default_rng(config.filter.seed)
        self.capacity = capacity_of(config)
        self._estimates = Estimates.blank(0)  # as of each one's last update
        self.now = Estimates.blank(0)  # at the time of the scan

    def predict(self, time: float) -> None:
        rests = [schedule.rests(track, time) for track in self.tracks]
        self.now, bodies, _ = motion.extrapolate(
            self._estimates, time, rests, self._config.filter.acceleration
        )
        for track, body in zip(self.tracks, bodies):
            track.body = Body._make(body)

    def add(self, tracks: list[TrackState]) -> None:
        if tracks:
            self.tracks, blank = self.tracks + tracks, Estimates.blank(len(tracks))
            self._estimates, self.now = self._estimates.joined(blank), self.now.joined(blank)

    def update(self, sightings: Sightings, comparison: Comparison, updates_shapes: bool) -> None:
        """Gives the sightings to their tracks' filters."""
        segments, self._road = comparison.segments, road_of(comparison, self._road)
        taken = sightings.each
        due, rows = [one.track for one in taken], np.array([one.row for one in taken])
        if not due:
            return
        for one in taken:
            if one.track.hits == 1:  # its hints need a place
                one.track.body = Body(one.outline.points.item(0))
        asked = [n for n, track in enumerate(due) if updates_shapes or schedule.needs_shape_update(track)]
        hints: dict[int, Hints] = {}
        if asked:
            if not segments.planar:
                roughness = self._config.filter.roughness
                features.note_foliage(
                    self.tracks, rows[asked].tolist(), segments, sightings.owners, roughness
                )
            hints = dict(
                zip(asked, hints_for(rows[asked], self.tracks, self._estimates, self._road, comparison))
            )
        each = [self._filter_of(one.track).update(one.outline, hints.get(n)) for n, one in enumerate(taken)]
        found = Estimates.of(each)
        onward = segments.time, [False] * len(due), self._config.filter.acceleration
        now, bodies, unsound = motion.extrapolate(found, *onward)
        for n in unsound:  # it is made harmless until it is dropped
            found.mean[n], found.covariance[n] = 1.0, np.eye(STATE_SIZE)
            due[n].existence, due[n].objection = -math.inf, DIVERGED
        if unsound:
            now, bodies, _ = motion.extrapolate(found, *onward)
        self._estimates[rows], self.now[rows] = found, now
        for track, body, estimate in zip(due, bodies, each):
            track.estimate, track.body, track.updated = estimate, Body._make(body), estimate.time
            track.kind, track.p_unknown = estimate.kind, estimate.classes[UNKNOWN]

    def _filter_of(self, track: TrackState) -> Filter:
        track.filter = track.filter or make_filter(self._config, self._rng)
        return track.filter

    def drop_ended(self) -> None:
        if any(track.ended for track in self.tracks):
            kept = np.array([not track.ended for track in self.tracks])
            self._estimates, self.tracks = self._estimates[kept], [t for t in self.tracks if not t.ended]
