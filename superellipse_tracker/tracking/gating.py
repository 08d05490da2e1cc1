"""Which columns lie on which predicted contours."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array, Table, best_of_groups, distinct, group_maxima
from superellipse_tracker.filters.base import A, B, Estimates, velocities
from superellipse_tracker.segmentation.segment import Segments
from superellipse_tracker.tracking.clues import Clues
from superellipse_tracker.tracking.records import Records

SIGMAS = 2.5
WIDEST_GATE = 2.0  # cluster gaps
NARROWEST_GATE = 0.4
COVERED = 0.8  # share of a cluster


class Problem(NamedTuple):
    """What every step of association is given."""

    predicted: Estimates
    records: Records
    segments: Segments
    clues: Clues
    gap: float  # m; `segmentation.cluster_gap`


@dataclass
class Claims(Table):
    """Pairs of a track and a column within its gate."""

    track: Array
    column: Array
    distance: Array  # m outside the contour; negative inside
    touching: Array  # whether within the narrowest gate


def claims(predicted: Estimates, segments: Segments, gap: float) -> Claims:
    mean, widest, narrowest = predicted.mean, WIDEST_GATE * gap, NARROWEST_GATE * gap
    travel = np.abs(velocities(mean)) * np.abs(segments.delays).max(initial=0)
    radii = np.hypot(mean[:, A], mean[:, B]) + (widest + travel)
    track, column, distance, variance = kernels.near_contours(
        mean, predicted.covariance, radii, segments.points, segments.delays, widest
    )
    gate = narrowest + SIGMAS * np.sqrt(variance)
    return Claims(track, column, distance, distance < narrowest)[distance < gate]


def in_own_clusters(found: Claims, clusters: Array, stands: Array) -> Array:
    """A wide gate is for finding the object, not for taking its neighbour as well.

    So a track keeps to the clusters that touch its contour or, failing those, to the nearest. And what
    stands takes no second cluster that it covers only in part: its unseen end may reach the next parked car.
    """
    keys, pair, held = distinct(found.track * len(clusters) + clusters[found.column])
    nearest = -group_maxima(pair, -found.distance, len(keys))
    kept = np.bincount(pair, found.touching, len(keys)) > 0
    track, cluster = np.divmod(keys, len(clusters))
    kept[best_of_groups(track, nearest)] = True
    partial = stands[track] & (held < COVERED * np.bincount(clusters)[cluster])
    partial[best_of_groups(track, -(held * kept))] = False
    return (kept & ~partial)[pair]
