"""All living tracks, in step with the rows of their filter."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

import numpy as np

from superellipse_tracker.arrays import Array, indices
from superellipse_tracker.classes import catalogue
from superellipse_tracker.config import Config
from superellipse_tracker.filters import make_filter, motion
from superellipse_tracker.filters.base import VX, Estimates, Outlines
from superellipse_tracker.scan import MAX_COORDINATE
from superellipse_tracker.tracking import features, kinds, schedule
from superellipse_tracker.tracking.bearings import likely_ways
from superellipse_tracker.tracking.births import Candidate, newborn
from superellipse_tracker.tracking.comparison import Comparison
from superellipse_tracker.tracking.room import ruled_out
from superellipse_tracker.tracking.sightings import Sightings
from superellipse_tracker.tracking.state import TrackState, bodies_of, of_owners

ON_A_ROAD = 2.0  # times `tracking.min_speed`, from which the sensor's course is that of a road


class Population:
    def __init__(self, config: Config, last_id: int) -> None:
        self.tracks: list[TrackState] = []  # the oldest first
        self.last_id, self._births, self._road = last_id, 0, 0j
        self._filter, self._config = make_filter(config), config.filter
        self.capacity = self._filter.capacity
        self._estimates = Estimates.blank(0)  # as of each one's last update
        self.now = Estimates.blank(0)  # at the time of the scan

    def predict(self, time: float) -> None:
        self.now = motion.extrapolate(self._estimates, time, self._config.acceleration)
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
        whole.first_velocity = whole.body.velocity
        whole.id = min((track.id for track in members if track.id and track.moving), default=whole.id)
        theirs = of_owners([track in members for track in self.tracks], owners)
        for track in members:
            track.ended = "joined"
        self._add([whole])
        return np.where(theirs, len(self.tracks) - 1, owners)

    def update(self, sightings: Sightings, comparison: Comparison, is_review: bool) -> list[TrackState]:
        """Gives the sightings to the filter, and returns the tracks that it took."""
        segments, own = comparison.segments, comparison.location.twist.velocity
        if abs(own) > ON_A_ROAD * comparison.config.tracking.min_speed:
            self._road = own / abs(own)
        rows, outlines = sightings.rows, sightings.outlines
        if any(glimpses := [schedule.is_a_glimpse(sighting.track) for sighting in sightings.each]):
            rows, outlines = rows[~np.array(glimpses)], outlines[~np.array(glimpses)]
        due = [self.tracks[row] for row in rows.tolist()]
        if not due:
            return []
        outlines.rolls[:] = [track.on_wheels for track in due]
        if is_review or any(map(schedule.needs_review, due)):
            if not segments.planar:
                features.note_foliage(
                    self.tracks, rows.tolist(), segments, sightings.owners, self._config.roughness
                )
            found = self._review(due, rows, outlines, comparison)
        else:
            found = self._filter.follow(rows, outlines)
        for n in indices(~_are_sound(found)):  # it is made harmless until it is dropped
            found.mean[n], found.covariance[n], due[n].ended = 1.0, np.eye(found.mean.shape[1]), "diverged"
        self._estimates[rows] = found
        self.now[rows] = now = motion.extrapolate(found, segments.time, self._config.acceleration)
        bodies = bodies_of(now.mean, now.covariance)
        for track, body, time, classes in zip(due, bodies, found.time.tolist(), found.classes.tolist()):
            track.body, track.updated = body, time
            kinds.name_class(track, classes)
        return due

    def _review(
        self, due: list[TrackState], rows: Array, outlines: Outlines, comparison: Comparison
    ) -> Estimates:
        for track in due:
            track.reviewed_size = track.size
        outlines.road[:] = likely_ways(due, self.tracks, self._estimates, self._road)
        outlines.velocity[:] = [track.first_velocity for track in due]
        outlines.usual = kinds.usual_objects(due, self._estimates.misfit[rows], catalogue(self._config.sizes))
        return self._filter.update(rows, outlines, partial(ruled_out, comparison, self.tracks, due))

    def drop_ended(self) -> None:
        if any(track.ended for track in self.tracks):
            kept = np.array([not track.ended for track in self.tracks])
            self._filter.keep(kept)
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
