"""Two marks of a bush that a vehicle lacks: its surface is ragged, and beams get into it."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array, distinct, group_maxima, group_means, indices
from superellipse_tracker.segmentation.rays import RING
from superellipse_tracker.segmentation.segment import Segments

WAIST = 0.9  # m; below its windows a vehicle is opaque


def raggedness(segments: Segments, owners: Array, count: int, bend: float) -> tuple[Array, Array]:
    """Each track's share of triples of returns along a ring that bend by over `bend` m; and their number."""
    owned = indices(np.append(owners >= 0, [False, False]).take(segments.members))
    rays, tracks = segments.rays, owners.take(segments.members.take(owned))
    z, ranges, bearings = rays.z.take(owned), rays.range.take(owned), rays.bearing.take(owned)
    keys = (np.floor(z / ranges / (3 * RING)).astype(int) * count + tracks) * 8.0 + bearings
    order = np.argsort(keys)
    adjacent, ranges = np.diff(keys[order]) < 4 * segments.step, ranges[order]
    triples = indices(adjacent[1:] & adjacent[:-1])
    bends, tracks = np.abs(np.diff(ranges, 2)[triples]), tracks[order[triples]]
    ragged = bends > np.hypot(bend, 5 * segments.sensor.noise.at(ranges[triples]))
    return group_means(tracks, ragged, count), np.bincount(tracks, None, count)


def porosity(segments: Segments, owners: Array, count: int, depth: float) -> Array:
    """Each track's share of columns that reach below WAIST, and lie over `depth` m behind its near side."""
    owned = indices(owners >= 0)
    columns, tracks = segments.columns, owners[owned]
    lines, line, _ = distinct(columns.sector[owned] * count + tracks)
    ranges, low = columns.range[owned], columns.bottom[owned] < WAIST
    return group_means(tracks, low & (ranges + group_maxima(line, -ranges, len(lines))[line] > depth), count)
