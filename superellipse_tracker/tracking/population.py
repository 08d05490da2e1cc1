"""All living tracks: their filter, estimates and records, kept in step."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from superellipse_tracker.arrays import Array, group_maxima, group_means
from superellipse_tracker.classes import UNKNOWN, catalogue
from superellipse_tracker.config import Config
from superellipse_tracker.filters import make_filter, motion
from superellipse_tracker.filters.base import CONTOUR_SIZE, VX, VY, Estimates, Outlines
from superellipse_tracker.scan import MAX_COORDINATE
from superellipse_tracker.segmentation import foliage
from superellipse_tracker.segmentation.outlines import outlines_of
from superellipse_tracker.segmentation.segment import Segments
from superellipse_tracker.tracking import kinds, legs
from superellipse_tracker.tracking.births import Births
from superellipse_tracker.tracking.clues import Comparison
from superellipse_tracker.tracking.records import NOBODY, Records
from superellipse_tracker.tracking.room import ruled_out

SETTLED_HITS = 4
STILL_PERIOD = 0.15  # s between the updates of a track that stands undisturbed
FIXTURE_PERIOD = 0.4  # s; the same for one that is surely of no class either
SHORTEST_PERIOD = 0.02  # s between updates from one sensor; no object does anything new in less
BODY_HEIGHT = 0.45  # of an object's height: above its wheels and below its windows
WINDOWS = 0.5  # m above a low top that may be glass, with a roof that few beams find
HEIGHT_RATE = 0.03  # per scan, downwards: beams often miss an object's top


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
        expected.mean[resting, :CONTOUR_SIZE] = self._estimates.mean[resting, :CONTOUR_SIZE]
        expected.mean[resting, CONTOUR_SIZE:] = 0
        return expected

    def update(self, comparison: Comparison, born: Births, arrived: Array, config: Config) -> Sightings:
        """Updates each column's owner; those past the last row are new."""
        owners, own = born.owners, comparison.location.twist.velocity
        if abs(own) > 2 * config.tracking.min_speed:
            self._road = own / abs(own)
        segments, sizes = comparison.segments, np.bincount(owners + 1, minlength=1)[1:]
        rows = np.flatnonzero(sizes)
        outlines = outlines_of(segments, owners, self._filter.capacity, self._config.roughness)
        if (count := len(sizes) - len(self.records)) > 0:
            self._estimates = self._estimates.joined(Estimates.blank(count))
            self.records = self.records.joined(Records.new(self._born, count, segments.time))
            self._born += count
        self.records.size[rows] = sizes[rows]
        if len(rows):
            self._note_sightings(rows, segments, owners, outlines)
        due = self._due(rows, np.bincount(owners + 1, arrived, 1)[rows + 1] > 0)
        rested = segments.time - self._updated.get(segments.sensor.name, -np.inf) >= SHORTEST_PERIOD
        due &= rested | (self.records.hits[rows] == 1)
        if rested:
            self._updated[segments.sensor.name] = segments.time
        if due.any():
            expected = self._estimates.mean.copy()
            expected[:, :2] += expected[:, VX : VY + 1] * (segments.time - self._estimates.time)[:, None]
            if not segments.planar:
                self._note_foliage(rows[due], segments, owners)
            records, chosen = self.records[rows[due]], outlines[due]
            chosen.road[:], chosen.usual = (
                self._road,
                kinds.usual_objects(records, catalogue(self._config.sizes)),
            )
            probe = partial(ruled_out, comparison, expected, self.records, rows[due])
            with np.errstate(all="ignore"):  # whatever diverges is caught just below
                self._estimates[rows[due]] = self._filter.update(rows[due], chosen, probe)
        return Sightings(owners, rows, outlines, born.arrived, self._mend_diverged())

    def _due(self, rows: Array, disturbed: Array) -> Array:
        """What stands still needs the filter only now and then."""
        records = self.records
        due = disturbed | (records.moving | records.may_move | (records.hits <= SETTLED_HITS))[rows]
        waited = records.last_seen[rows] - self._estimates.time[rows]
        classless = records.is_fixture[rows] & (self._estimates.classes[rows, UNKNOWN] > 0.99)
        period = np.where(classless, FIXTURE_PERIOD, STILL_PERIOD)
        return due | (waited > period * (1 + records.serial[rows] % 3 / 4))  # not all in one scan

    def _note_sightings(self, rows: Array, segments: Segments, owners: Array, outlines: Outlines) -> None:
        records, columns, count = self.records, segments.columns, len(self.records) + 1
        records.last_seen[rows] = segments.time
        records.hits[rows] += 1
        records.apart[rows] += outlines.open_edges.all(1)
        if segments.planar:
            body, deviation, ratio = (part[rows] for part in legs.bodies(segments, owners, len(records)))
            records.gait[rows] = np.clip(
                records.gait[rows]
                + ratio
                * ((ratio > 0) | records.moving[rows] | (records.gait[rows] > 0) & (ratio < legs.WHOLE)),
                *legs.GAIT_LIMITS,
            )
            outlines.body, outlines.body_std = np.where((records.gait > 0)[rows], body, np.nan), deviation
        records.base[rows] = segments.scan.sensor_pose[2, 3]
        if not segments.planar:
            records.base[rows] += group_means(owners + 1, columns.base, count)[rows + 1]
            records.level[rows] = group_means(
                owners + 1, segments.levels - columns.middle + columns.base, count
            )[rows + 1]
            height, before = group_maxima(owners + 1, columns.height, count)[rows + 1], records.height[rows]
            records.height[rows] = np.maximum(height, before + HEIGHT_RATE * (height - before))
            # The top lies somewhere below the next beam up, if there is one.
            reach = np.abs(outlines.points[:, 0] - outlines.sensor)
            tallest = (
                np.maximum(height, before)
                + outlines.ring_gap
                + np.minimum(1.5 * outlines.ring_gap, WINDOWS) * (before < 1.3)
            )
            top = records.base[rows] - segments.scan.sensor_pose[2, 3] + tallest
            tallest[top / np.hypot(top, reach) > segments.image.steepest] = np.inf
            records.tallest[rows] = np.maximum(
                np.minimum(records.tallest[rows], tallest),
                height + 0.5 * (np.minimum(tallest, 9) - height) * (height > before),
            )
            records.level[rows] += BODY_HEIGHT * records.height[rows]

    def _note_foliage(self, rows: Array, segments: Segments, owners: Array) -> None:
        records, roughness = self.records, self._config.roughness
        asked = np.zeros(len(records) + 1, bool)
        asked[rows] = ~records.has_moved[rows]
        owners = np.where(asked[owners], owners, NOBODY)
        ragged, triples = foliage.raggedness(segments, owners, len(records), 3 * roughness)
        leafy = np.hypot(ragged, foliage.porosity(segments, owners, len(records), 8 * roughness))
        records.leafy += (leafy - records.leafy) * triples / (triples + 4 * np.clip(records.hits, 1, 15))

    def keep(self, kept: Array) -> None:
        if not kept.all():
            self._filter.keep(kept)
            self._estimates, self.records = self._estimates[kept], self.records[kept]

    def _mend_diverged(self) -> Array:
        """Which estimates are no longer usable numbers. They are made harmless until dropped."""
        mean, covariance = self._estimates.mean, self._estimates.covariance
        sound = (np.abs(mean) < 10 * MAX_COORDINATE).all(1) & np.isfinite(covariance).all((1, 2))
        sound &= (np.diagonal(covariance, axis1=1, axis2=2) >= 0).all(1)
        mean[~sound], covariance[~sound] = 1.0, np.eye(mean.shape[1])
        return ~sound
