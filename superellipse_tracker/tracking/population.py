"""All living tracks, and their estimates."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from superellipse_tracker.arrays import Array, indices
from superellipse_tracker.classes import UNKNOWN
from superellipse_tracker.config import Config
from superellipse_tracker.filters import capacity_of, make_filter, motion
from superellipse_tracker.filters.base import VX, Estimates, Filter, Hints
from superellipse_tracker.scan import MAX_COORDINATE
from superellipse_tracker.scene.comparison import Comparison
from superellipse_tracker.tracking import features, schedule
from superellipse_tracker.tracking.births import Candidate, newborn
from superellipse_tracker.tracking.hints import hints_for, road_of
from superellipse_tracker.tracking.sightings import Sightings
from superellipse_tracker.tracking.state import TrackState, bodies_of, of_owners


class Population:
    def __init__(self, config: Config, last_id: int) -> None:
        self.tracks: list[TrackState] = []  # the oldest first
        self.last_id, self._births, self._road = last_id, 0, 0j
        self._config, self._rng = config, np.random.default_rng(config.filter.seed)
        self.capacity = capacity_of(config)
        self._estimates = Estimates.blank(0)  # as of each one's last update
        self.now = Estimates.blank(0)  # at the time of the scan

    def predict(self, time: float) -> None:
        self.now = motion.extrapolate(self._estimates, time, self._config.filter.acceleration)
        if resting := [row for row, track in enumerate(self.tracks) if schedule.rests(track, time)]:
            rows = np.array(resting)
            self.now.mean[rows, :VX], self.now.mean[rows, VX:] = self._estimates.mean[rows, :VX], 0
        for track, body in zip(self.tracks, bodies_of(self.now.mean, self.now.covariance)):
            track.body = body

    def start(self, candidates: list[Candidate], time: float) -> list[TrackState]:
        return self._add([newborn(one, self._births + n, time) for n, one in enumerate(candidates)])

    def join(self, members: list[TrackState], owners: Array) -> Array:
        """They go on as one, with the first one's motion and a new filter. Gives the new owners."""
        whole = replace(members[0], serial=self._births, on_wheels=True, gait=0.0, updated=-math.inf)
        whole.filter, whole.first_velocity = None, whole.body.velocity
        whole.id = min((track.id for track in members if track.id and track.moving), default=whole.id)
        theirs = of_owners([track in members for track in self.tracks], owners)
        for track in members:
            track.ended = "joined"
        self._add([whole])
        return np.where(theirs, len(self.tracks) - 1, owners)

    def update(self, sightings: Sightings, comparison: Comparison, is_review: bool) -> list[TrackState]:
        """Gives the sightings to their tracks' filters, and returns the tracks that took them."""
        segments, self._road = comparison.segments, road_of(comparison, self._road)
        taken = [one for one in sightings.each if not schedule.is_a_glimpse(one.track)]
        due, rows = [one.track for one in taken], np.array([one.row for one in taken])
        if not due:
            return []
        hints: Sequence[Hints | None] = [None] * len(due)
        if is_review or any(map(schedule.needs_review, due)):
            if not segments.planar:
                roughness = self._config.filter.roughness
                features.note_foliage(self.tracks, rows.tolist(), segments, sightings.owners, roughness)
            hints = hints_for(rows, self.tracks, self._estimates, self._road, comparison)
        found = Estimates.of(
            [self._filter_of(one.track).update(one.outline, its) for one, its in zip(taken, hints)]
        )
        for n in indices(~_are_sound(found)):  # it is made harmless until it is dropped
            found.mean[n], found.covariance[n], due[n].ended = 1.0, np.eye(found.mean.shape[1]), "diverged"
        self._estimates[rows] = found
        self.now[rows] = now = motion.extrapolate(found, segments.time, self._config.filter.acceleration)
        bodies = bodies_of(now.mean, now.covariance)
        facts = found.time.tolist(), found.kind.tolist(), found.classes[:, UNKNOWN].tolist()
        for track, body, *fact in zip(due, bodies, *facts):
            track.body, (track.updated, track.kind, track.oddness) = body, fact
        return due

    def _filter_of(self, track: TrackState) -> Filter:
        track.filter = track.filter or make_filter(self._config, self._rng)
        return track.filter

    def drop_ended(self) -> None:
        if any(track.ended for track in self.tracks):
            kept = np.array([not track.ended for track in self.tracks])
            self._estimates, self.tracks = self._estimates[kept], [t for t in self.tracks if not t.ended]

    def _add(self, tracks: list[TrackState]) -> list[TrackState]:
        if tracks:
            self.tracks, self._births = self.tracks + tracks, self._births + len(tracks)
            blank = Estimates.blank(len(tracks))
            self._estimates, self.now = self._estimates.joined(blank), self.now.joined(blank)
        return tracks


def _are_sound(estimates: Estimates) -> Array:
    """Whether they are still usable numbers."""
    mean, covariance = estimates.mean, estimates.covariance
    sound = (np.abs(mean) < 10 * MAX_COORDINATE).all(1) & np.isfinite(covariance).all((1, 2))
    return sound & (covariance.diagonal(0, 1, 2) >= 0).all(1)
