"""Along a ring of beams, a panel's ranges change smoothly. A bush's do not."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.segmentation.rays import RING
from superellipse_tracker.segmentation.segment import Segments


def raggedness(segments: Segments, owners: Array, count: int, bend: float) -> tuple[Array, Array]:
    """For each track: how many triples of neighbouring returns bend by over `bend` m, of how many."""
    tracks = np.append(owners, [-1, -1])[segments.members]
    rays, tracks = segments.rays[np.flatnonzero(tracks >= 0)], tracks[tracks >= 0]
    keys = (np.floor(rays.z / rays.range / (2 * RING)).astype(int) * count + tracks) * 8.0 + rays.bearing
    order = np.argsort(keys)
    adjacent, ranges = np.diff(keys[order]) < 4 * segments.step, rays.range[order]
    triples = np.flatnonzero(adjacent[1:] & adjacent[:-1])
    bends, tracks = np.abs(np.diff(ranges, 2)[triples]), tracks[order[triples]]
    ragged = bends > np.hypot(bend, 5 * segments.sensor.noise.at(ranges[triples]))
    return np.bincount(tracks, ragged, count), np.bincount(tracks, None, count)
