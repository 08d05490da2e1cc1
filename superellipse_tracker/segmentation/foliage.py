"""Two marks of a bush that a vehicle lacks: its surface is ragged, and beams get into it."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array, group_means
from superellipse_tracker.segmentation.rays import RING
from superellipse_tracker.segmentation.segment import Segments

WAIST = 0.9  # m; below its windows a vehicle is opaque


def raggedness(segments: Segments, owners: Array, count: int, bend: float) -> tuple[Array, Array]:
    """Each track's share of triples of returns along a ring that bend by over `bend` m; and their number."""
    tracks = np.append(owners, [-1, -1])[segments.members]
    owned = np.flatnonzero(tracks >= 0)
    rays, tracks = segments.rays[owned], tracks[owned]
    keys = (np.floor(rays.z / rays.range / (3 * RING)).astype(int) * count + tracks) * 8.0 + rays.bearing
    order = np.argsort(keys)
    adjacent, ranges = np.diff(keys[order]) < 4 * segments.step, rays.range[order]
    triples = np.flatnonzero(adjacent[1:] & adjacent[:-1])
    bends, tracks = np.abs(np.diff(ranges, 2)[triples]), tracks[order[triples]]
    ragged = bends > np.hypot(bend, 5 * segments.sensor.noise.at(ranges[triples]))
    return group_means(tracks, ragged, count), np.bincount(tracks, None, count)


def porosity(segments: Segments, owners: Array, count: int, depth: float) -> Array:
    """Each track's share of columns that reach below WAIST, and lie over `depth` m behind its near side."""
    owned = np.flatnonzero(owners >= 0)
    columns = segments.columns[owned]
    _, nearest, line = np.unique(
        columns.sector * count + owners[owned], return_index=True, return_inverse=True
    )
    low = columns.middle - columns.spread / 2 - columns.base < WAIST
    return group_means(owners[owned], low & (columns.range - columns.range[nearest][line] > depth), count)
