"""All living tracks: their filter, estimates and records, kept in step."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from superellipse_tracker.arrays import Array, indices
from superellipse_tracker.classes import UNKNOWN, catalogue
from superellipse_tracker.config import Config
from superellipse_tracker.filters import make_filter, motion
from superellipse_tracker.filters.base import CONTOUR_SIZE, STATE_SIZE, VX, VY, Estimates, Outlines
from superellipse_tracker.scan import MAX_COORDINATE
from superellipse_tracker.segmentation.outlines import outlines_of
from superellipse_tracker.segmentation.segment import Segments
from superellipse_tracker.tracking import kinds
from superellipse_tracker.tracking.births import Births
from superellipse_tracker.tracking.clues import Comparison
from superellipse_tracker.tracking.features import note_foliage, note_sightings
from superellipse_tracker.tracking.records import Records
from superellipse_tracker.tracking.room import ruled_out

CONTOUR_ALONE = (np.arange(STATE_SIZE) < CONTOUR_SIZE).astype(float)
SETTLED_HITS = 4
STILL_PERIOD = 0.15  # s between the updates of a track that stands undisturbed
FIXTURE_PERIOD = 0.4  # s; the same for one that is surely of no class either
SHORTEST_PERIOD = 0.04  # s between updates from one sensor; no object does anything new in less


class Sightings(NamedTuple):
    owners: Array  # each column's track row
    rows: Array  # of the tracks that have columns
    outlines: Outlines  # of those
    arrived: Array  # see `Births`
    diverged: Array  # of each track


class Population:
    def __init__(self, config: Config, last_id: int) -> None:
        self.last_id, self._road = last_id, 0j
        self._filter, self._config = make_filter(config), config.filter
        self._estimates, self._born = Estimates.blank(0), 0
        self.records = Records.new(0, 0, 0.0)
        self._updated: dict[str, float] = {}  # when each sensor last fed the filter

    def at(self, time: float) -> Estimates:
        """Where the tracks are expected. A still one that is out of sight stays where it was."""
        expected = motion.extrapolate(self._estimates, time, self._config.acceleration)
        records = self.records
        resting = (
            records.is_established
            & ~records.moving
            & (records.motion < -1)
            & (time > self._estimates.time + 0.15)
        )
        np.copyto(expected.mean, self._estimates.mean * CONTOUR_ALONE, where=resting[:, None])
        return expected

    def update(self, comparison: Comparison, born: Births, arrived: Array, config: Config) -> Sightings:
        """Updates each column's owner; those past the last row are new."""
        owners, own = born.owners, comparison.location.twist.velocity
        if abs(own) > 2 * config.tracking.min_speed:
            self._road = own / abs(own)
        segments, sizes = comparison.segments, np.bincount(owners + 1, minlength=1)[1:]
        rows = indices(sizes)
        outlines = outlines_of(segments, owners, self._filter.capacity, self._config.roughness)
        if (count := len(sizes) - len(self.records)) > 0:
            self._estimates = self._estimates.joined(Estimates.blank(count))
            self.records = self.records.joined(Records.new(self._born, count, segments.time))
            self._born += count
        self.records.size[rows] = sizes[rows]
        if len(rows):
            note_sightings(self.records, rows, segments, owners, outlines)
        due = self._due(rows, np.bincount(owners + 1, arrived, 1)[rows + 1] > 0, segments)
        if due.any():
            if not segments.planar:
                note_foliage(self.records, rows[due], segments, owners, self._config.roughness)
            self._filter_step(rows[due], outlines[due], comparison)
        return Sightings(owners, rows, outlines, born.arrived, self._mend_diverged())

    def _filter_step(self, rows: Array, outlines: Outlines, comparison: Comparison) -> None:
        expected, elapsed = self._estimates.mean.copy(), comparison.segments.time - self._estimates.time
        expected[:, :2] += expected[:, VX : VY + 1] * elapsed[:, None]
        outlines.road[:] = self._road
        outlines.usual = kinds.usual_objects(
            self.records[rows], self._estimates.misfit[rows], catalogue(self._config.sizes)
        )
        probe = partial(ruled_out, comparison, expected, self.records, rows)
        self._estimates[rows] = self._filter.update(rows, outlines, probe)

    def _due(self, rows: Array, disturbed: Array, segments: Segments) -> Array:
        """What stands still needs the filter only now and then, and nothing needs it at 40 Hz."""
        records = self.records
        if segments.time - self._updated.get(segments.sensor.name, -np.inf) < SHORTEST_PERIOD:
            return records.hits[rows] == 1
        self._updated[segments.sensor.name] = segments.time
        due = disturbed | (records.moving | records.may_move | (records.hits <= SETTLED_HITS))[rows]
        waited = records.last_seen[rows] - self._estimates.time[rows]
        classless = records.is_fixture[rows] & (self._estimates.classes[rows, UNKNOWN] > 0.99)
        period = np.where(classless, FIXTURE_PERIOD, STILL_PERIOD)
        return due | (waited > period * (1 + records.serial[rows] % 3 / 4))  # not all in one scan

    def keep(self, kept: Array) -> None:
        if not kept.all():
            self._filter.keep(kept)
            self._estimates, self.records = self._estimates[kept], self.records[kept]

    def _mend_diverged(self) -> Array:
        """Which estimates are no longer usable numbers. They are made harmless until dropped."""
        mean, covariance = self._estimates.mean, self._estimates.covariance
        sound = (np.abs(mean) < 10 * MAX_COORDINATE).all(1) & np.isfinite(covariance).all((1, 2))
        sound &= (covariance.diagonal(0, 1, 2) >= 0).all(1)
        if not sound.all():
            mean[~sound], covariance[~sound] = 1.0, np.eye(mean.shape[1])
        return ~sound
