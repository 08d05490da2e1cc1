"""All living tracks: their filter, estimates and records, kept in step."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.config import Config
from superellipse_tracker.filters import make_filter, motion
from superellipse_tracker.filters.base import CONTOUR_SIZE, Estimates
from superellipse_tracker.scan import MAX_COORDINATE
from superellipse_tracker.segmentation.outlines import outlines_of
from superellipse_tracker.segmentation.segment import Segments
from superellipse_tracker.tracking import life
from superellipse_tracker.tracking.records import Records

SETTLED_HITS = 4
STILL_TURNS = 6  # still tracks that are updated in each scan, at least
STILL_ROUND = 4  # scans in which each gets a turn


class Population:
    def __init__(self, config: Config) -> None:
        self._filter, self._config = make_filter(config), config.filter
        self._estimates, self._born = Estimates.blank(0), 0
        self.records = Records.new(0, 0, 0.0)

    def at(self, time: float) -> Estimates:
        """Where the tracks are expected. A still one that is out of sight stays where it was."""
        expected = motion.extrapolate(self._estimates, time, self._config.acceleration)
        records = self.records
        resting = (records.id > 0) & ~records.moving & (records.stirred == 0) & (records.missed > 0)
        expected.mean[resting, :CONTOUR_SIZE] = self._estimates.mean[resting, :CONTOUR_SIZE]
        expected.mean[resting, CONTOUR_SIZE:] = 0
        return expected

    def observe(self, segments: Segments, owners: Array, arrived: Array) -> None:
        """Updates each column's owner. Owners past the last row are new tracks."""
        rows = np.flatnonzero(np.bincount(owners[owners >= 0]))
        outlines = outlines_of(segments, owners, self._filter.capacity, self._config.roughness)
        count = int((rows >= len(self.records)).sum())
        self._estimates = self._estimates.joined(Estimates.blank(count))
        self.records = self.records.joined(Records.new(self._born, count, segments.time))
        self._born += count
        if len(rows):
            due = self._due(rows, np.isin(rows, owners[arrived > 0]))
            self._estimates[rows[due]] = self._filter.update(rows[due], outlines[due])
        life.note_sightings(self.records, segments, owners, outlines, self._config.roughness)

    def _due(self, rows: Array, disturbed: Array) -> Array:
        """Where many things stand still, they take turns at the filter."""
        records = self.records[rows]
        due = disturbed | records.moving | (records.stirred > 0) | (records.hits < SETTLED_HITS)
        waiting = np.flatnonzero(~due)
        turns = max(STILL_TURNS, len(waiting) // STILL_ROUND)
        due[waiting[np.argsort(self._estimates.time[rows[waiting]], kind="stable")[:turns]]] = True
        return due

    def keep(self, kept: Array) -> None:
        if not kept.all():
            self._filter.keep(kept)
            self._estimates, self.records = self._estimates[kept], self.records[kept]

    def mend_diverged(self) -> Array:
        """Which estimates are no longer usable numbers. They are made harmless until dropped."""
        mean, covariance = self._estimates.mean, self._estimates.covariance
        sound = (np.abs(mean) < 10 * MAX_COORDINATE).all(1) & np.isfinite(covariance).all((1, 2))
        sound &= (np.diagonal(covariance, axis1=1, axis2=2) >= 0).all(1)
        mean[~sound], covariance[~sound] = 1.0, np.eye(mean.shape[1])
        return ~sound
