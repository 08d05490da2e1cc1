"""From the claims that stand to one owner for each column. Each step gives new owners."""

from __future__ import annotations

import math

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array, among, best_of_groups, distinct, indices, run_starts
from superellipse_tracker.scene.clues import Clues
from superellipse_tracker.segmentation.outlines import holes, in_order
from superellipse_tracker.segmentation.segment import Segments
from superellipse_tracker.tracking import legs
from superellipse_tracker.tracking.gating import Claims
from superellipse_tracker.tracking.grouping import Groups
from superellipse_tracker.tracking.state import NOBODY, TrackState

SPLIT_GAP = 2.0  # cluster gaps; a wider hole that beams pass through parts two objects
TIE = 1e-6  # m


def nearest(tracks: list[TrackState], claims: Claims, clues: Clues) -> Array:
    """Within two contours, what stayed goes to what stands and the rest to what moves; then to the larger."""
    moving, size = np.array([(track.moving, track.size) for track in tracks]).reshape(-1, 2)[claims.track].T
    stayed = clues.stayed[claims.column]
    precedence = (moving != stayed) - 1 / (size + 1)
    best = best_of_groups(claims.column, np.maximum(claims.distance, 0) - TIE * precedence)
    owners = np.full(len(clues.stayed), NOBODY)
    owners[claims.column[best]] = claims.track[best]
    owners[claims.column[best[((moving > 0) & stayed & ~claims.touching)[best]]]] = NOBODY
    return owners


def completed(
    tracks: list[TrackState], owners: Array, groups: Groups, segments: Segments, clues: Clues, gap: float
) -> Array:
    """The rest of a group goes to the nearest track in it. But what moves takes nothing that stayed."""
    free, labels, count = owners == NOBODY, groups.labels, len(groups.sizes)
    owned = indices(~free)
    left = indices(free & among(labels, labels[owned], count) & ~(clues.background & (clues.came == 0)))
    if not len(left):
        return owners
    owned, points = owned[among(labels[owned], labels[left], count)], segments.columns.point
    distance, index = kernels.nearest(points[owned], labels[owned], points[left], labels[left], np.inf)
    taker = owners[owned[index]]
    moving, growth = np.array([(track.moving, _growth(track, gap)) for track in tracks])[taker].T
    owners = owners.copy()
    owners[left] = np.where((distance > growth) | (moving > 0) & clues.stayed[left], NOBODY, taker)
    return owners


def _growth(track: TrackState, gap: float) -> float:
    """Nothing shows more than its own length anew in one scan, unless its first was a glimpse."""
    return gap + track.body.length if track.hits > 1 else math.inf


def unsplit(tracks: list[TrackState], owners: Array, labels: Array, segments: Segments, gap: float) -> Array:
    """Where beams pass through a wide hole in a track's outline, it keeps the larger part."""
    widest = np.array([_widest_hole(track, gap) for track in tracks])
    near, angles = in_order(segments, owners)
    rows, groups = owners[near], labels[near]
    hole = (holes(segments, owners, near, angles) > widest[rows[1:]]) & (groups[1:] != groups[:-1])
    if not hole.any():
        return owners
    part = np.concatenate([[0], np.cumsum(hole | (rows[1:] != rows[:-1]))])
    kept = among(part, best_of_groups(rows[run_starts(part)], -np.bincount(part)), len(part))
    keys, pair, _ = distinct(groups * len(tracks) + rows)
    owners = owners.copy()
    for key in keys[np.bincount(pair, kept) == 0].tolist():
        group, row = divmod(key, len(tracks))
        owners[(labels == group) & (owners == row)] = NOBODY
    return owners


def _widest_hole(track: TrackState, gap: float) -> float:
    if track.on_wheels:
        return math.inf
    return legs.STRIDE if track.gait > 0 else SPLIT_GAP * gap
