"""What a scan shows of each track besides its outline: gait, height and foliage."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array, clipped, group_maxima, group_means
from superellipse_tracker.filters.base import Outlines
from superellipse_tracker.segmentation import foliage
from superellipse_tracker.segmentation.segment import Segments
from superellipse_tracker.tracking import legs
from superellipse_tracker.tracking.records import NOBODY, Records

BODY_HEIGHT = 0.45  # of an object's height: above its wheels and below its windows
WINDOWS = 0.5  # m above a low top that may be glass, with a roof that few beams find
HEIGHT_RATE = 0.03  # per scan, downwards: beams often miss an object's top


def note_sightings(
    records: Records, rows: Array, segments: Segments, owners: Array, outlines: Outlines
) -> None:
    """For the tracks in `rows`, whose `outlines` these are. A walker's outline gains its body."""
    records.last_seen[rows] = segments.time
    records.hits[rows] += 1
    records.apart[rows] += outlines.open_edges.all(1)
    records.base[rows] = segments.scan.sensor_pose[2, 3]
    (_note_gait if segments.planar else _note_height)(records, rows, segments, owners, outlines)


def _note_gait(records: Records, rows: Array, segments: Segments, owners: Array, outlines: Outlines) -> None:
    body, deviation, ratio = (part[rows] for part in legs.bodies(segments, owners, len(records)))
    telling = (ratio > 0) | records.moving[rows] | (records.gait[rows] > 0) & (ratio < legs.WHOLE)
    records.gait[rows] = clipped(records.gait[rows] + ratio * telling, *legs.GAIT_LIMITS)
    outlines.body, outlines.body_std = np.where(records.gait[rows] > 0, body, np.nan), deviation


def _note_height(
    records: Records, rows: Array, segments: Segments, owners: Array, outlines: Outlines
) -> None:
    columns, groups, count = segments.columns, owners + 1, len(records) + 1
    base = group_means(groups, columns.base, count)[rows + 1]
    height, before = group_maxima(groups, columns.height, count)[rows + 1], records.height[rows]
    records.base[rows] += base
    records.height[rows] = np.maximum(height, before + HEIGHT_RATE * (height - before))
    lift = group_means(groups, segments.levels - columns.middle, count)[rows + 1]
    records.level[rows] = lift + base + BODY_HEIGHT * records.height[rows]

    # The top lies somewhere below the next beam up, if there is one.
    glass = np.minimum(1.5 * outlines.ring_gap, WINDOWS) * (before < 1.3)
    tallest = np.maximum(height, before) + outlines.ring_gap + glass
    top, reach = base + tallest, np.abs(outlines.points[:, 0] - outlines.sensor)
    tallest[top / np.hypot(top, reach) > segments.image.steepest] = np.inf
    grown = height + 0.5 * (np.minimum(tallest, 9) - height) * (height > before)
    records.tallest[rows] = np.maximum(np.minimum(records.tallest[rows], tallest), grown)


def note_foliage(records: Records, rows: Array, segments: Segments, owners: Array, roughness: float) -> None:
    """A running mean, in which a scan counts by its returns. What has moved is no bush."""
    asked = np.zeros(len(records) + 1, bool)
    asked[rows] = ~records.has_moved[rows]
    owners = np.where(asked[owners], owners, NOBODY)
    ragged, triples = foliage.raggedness(segments, owners, len(records), 3 * roughness)
    leafy = np.hypot(ragged, foliage.porosity(segments, owners, len(records), 8 * roughness))
    records.leafy += (leafy - records.leafy) * triples / (triples + 4 * clipped(records.hits, 1, 15))
