"""Tracks that turn out to be part of another."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array, among, best_of_groups, distinct, group_means
from superellipse_tracker.classes import PERSON
from superellipse_tracker.filters.base import VX, VY, Estimates, velocities
from superellipse_tracker.tracking.gating import Claims
from superellipse_tracker.tracking.records import NOBODY, Records

WHOLE_SCANS = 3  # a track seen apart from all else this often is an object of its own
INSIDE = 0.8  # share of a track's columns on another's contour that makes it a duplicate
ALIKE_SIGMAS = 3.0  # between velocities


def duplicates(claims: Claims, clusters: Array, predicted: Estimates, records: Records) -> Array:
    """Of two tracks in one cluster the junior goes, unless something shows it to be its own object."""
    absorbed = np.zeros(len(records), bool)
    junior, senior = _rivals(claims, clusters, records)
    if not len(junior):
        return absorbed
    doubt = predicted.covariance[:, [VX, VY], [VX, VY]].sum(1)
    difference = np.abs(velocities(predicted.mean[junior] - predicted.mean[senior]))
    alike = difference**2 < ALIKE_SIGMAS**2 * (doubt[junior] + doubt[senior])
    alike |= ~records.has_moved[junior] & ~records.has_moved[senior] & ~records.may_move[junior]
    passed_by = records.moving[senior] & ~records.moving[junior]
    fragment = (records.apart[junior] < WHOLE_SCANS) & ~passed_by
    fragment &= (records.kind[junior] != PERSON) | (records.kind[senior] != PERSON)
    inside = _share_inside(claims, junior, senior, len(records)) > INSIDE
    absorbed[junior] = ~records.is_established[junior] | (alike & (inside | fragment))
    return absorbed


def _rivals(claims: Claims, clusters: Array, records: Records) -> tuple[Array, Array]:
    """Tracks whose main cluster is also claimed by a better one: confirmed, moved, or older."""
    keys, _, shares = distinct(clusters[claims.column] * len(records) + claims.track)
    cluster, track = np.divmod(keys, max(len(records), 1))
    rank = np.lexsort(
        (
            np.where(records.is_established, records.serial, -records.size),
            ~records.has_moved,
            ~records.is_established,
        )
    ).argsort()
    leader, leaders = np.zeros(cluster.max(initial=0) + 1, int), best_of_groups(cluster, rank[track])
    leader[cluster[leaders]] = track[leaders]
    main = best_of_groups(track, -shares)
    junior, senior = track[main], leader[cluster[main]]
    return junior[junior != senior], senior[junior != senior]


def _share_inside(claims: Claims, junior: Array, senior: Array, count: int) -> Array:
    senior_of = np.full(count, NOBODY)
    senior_of[junior] = senior
    ours = claims[senior_of[claims.track] != NOBODY]
    contested = among(claims.column, ours.column, claims.column.max() + 1)
    theirs = claims[contested & claims.touching & among(claims.track, senior, count)]
    covered = np.isin(ours.column * count + senior_of[ours.track], theirs.column * count + theirs.track)
    return group_means(ours.track, covered, count)[junior]
