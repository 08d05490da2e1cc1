"""A laser below the hips sees a person as two legs, up to a stride apart. They make one track."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from superellipse_tracker.arrays import Array, group_maxima, group_means, pairs
from superellipse_tracker.filters.base import HALVES, Estimates, Outlines
from superellipse_tracker.segmentation.segment import Segments
from superellipse_tracker.tracking.records import Records

LEG = 0.28  # m across, with trousers and a laser's smeared edges
STRIDE = 0.8  # m from leg to leg
WIDEST_HOLE = STRIDE - LEG / 2
LEAST_HOLE, HOLE_SHARE = 0.1, 0.4  # m, and of the outline; a smaller hole is a few lost returns
MOST_STRIDES = 10
STRIDES_SEEN = 2  # scans with two legs that make a track a walker
ON_ITS_OWN = 1.5  # s; something that has moved for so long is nobody's second leg


def count_strides(strides: Array, moving: Array, outlines: Outlines) -> Array:
    """Up by one for a scan that shows two legs; slowly down while moving without."""
    chord = np.abs(outlines.points[:, 0] - outlines.points[:, -1])
    striding = outlines.hole > np.maximum(LEAST_HOLE, HOLE_SHARE * chord)
    return np.clip(strides + striding - moving / MOST_STRIDES, 0, MOST_STRIDES)


def may_walk(owners: Array, segments: Segments, predicted: Estimates, records: Records) -> Array:
    """Tracks that have shown strides, or are young and small and show nothing thicker than legs."""
    if not segments.planar:
        return np.zeros(len(records), bool)
    owned = np.flatnonzero(owners >= 0)
    _, piece = np.unique(owners[owned] * len(owners) + segments.clusters[owned], return_inverse=True)
    thickest = group_maxima(owners[owned], _measure(piece, segments.points[owned])[1][piece], len(records))
    young = (predicted.mean[:, HALVES].max(1) < LEG) & ~_established(records) & (thickest < LEG)
    return young | (records.strides >= STRIDES_SEEN)


def pair_legs(
    owners: Array,
    segments: Segments,
    background: Array,
    settled: Array,
    arrived: Array,
    records: Records,
    walkers: Array,
) -> Array:
    """Gives each track that shows one leg the nearest other. Returns the tracks so absorbed."""
    count = len(records)
    units = np.where(owners >= 0, owners, count + segments.clusters)
    members = np.flatnonzero((owners >= 0) | ~background)
    names, unit = np.unique(units[members], return_inverse=True)
    middles, sizes = _measure(unit, segments.columns.point[members])
    row = np.minimum(names, count)  # one past the last track stands for a free cluster
    legs = np.flatnonzero((sizes < LEG) & np.append(walkers, True)[row] & (np.bincount(unit) > 1))
    stirring = (group_means(unit, arrived[members], len(names)) > 0) | np.append(records.moving, False)[row]
    scenery = group_means(unit, settled[members], len(names)) > 0.5
    established = np.append(_established(records), False)[row]

    absorbed = np.zeros(count + 1, bool)
    taken: set[int] = set()
    couples = legs[cKDTree(pairs(middles[legs])).query_pairs(STRIDE, output_type="ndarray")]
    for first, second in couples[np.argsort(np.abs(np.subtract(*middles[couples.T])), kind="stable")]:
        keeper, other = (second, first) if established[second] > established[first] else (first, second)
        unfit = (
            established[other]
            or scenery[other]
            or row[keeper] == count
            or not stirring[[first, second]].any()
        )
        if not unfit and taken.isdisjoint((first, second)):
            taken |= {first, second}
            owners[members[unit == other]], absorbed[row[other]] = row[keeper], True
    return absorbed[:count]


def _measure(groups: Array, points: Array) -> tuple[Array, Array]:
    """Each group's middle and diameter."""
    count = groups.max(initial=-1) + 1
    middles = group_means(groups, points, count)
    return middles, 2 * group_maxima(groups, np.abs(points - middles[groups]), count)


def _established(records: Records) -> Array:
    return records.has_moved & (records.last_seen - records.first_moved > ON_ITS_OWN)
