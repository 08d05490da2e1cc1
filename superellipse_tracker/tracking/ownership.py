"""From claims to one owner for each column. Each step gives new owners."""

from __future__ import annotations

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import (
    Array,
    among,
    best_of_groups,
    distinct,
    group_means,
    indices,
    run_starts,
)
from superellipse_tracker.classes import CYCLIST
from superellipse_tracker.filters.base import HALVES
from superellipse_tracker.segmentation.outlines import holes, in_order
from superellipse_tracker.tracking import legs
from superellipse_tracker.tracking.clues import SURE
from superellipse_tracker.tracking.gating import Claims, Problem
from superellipse_tracker.tracking.records import NOBODY

SPLIT_GAP = 2.0  # cluster gaps; a wider hole that beams pass through parts two objects


def nearest(claims: Claims, problem: Problem) -> Array:
    """In two contours, scenery goes to what stands and the rest to what moves; then to the larger."""
    records, settled = problem.records, problem.clues.settled
    precedence = (records.moving[claims.track] != settled[claims.column]) - 1 / (
        records.size[claims.track] + 1
    )
    best = best_of_groups(claims.column, np.maximum(claims.distance, 0) - 1e-6 * precedence)
    owners = np.full(len(settled), NOBODY)
    owners[claims.column[best]] = claims.track[best]
    return owners


def completed(owners: Array, background: Array, problem: Problem) -> Array:
    """The rest of a cluster goes to the nearest track in it.

    But what moves takes no scenery, and nothing grows by more than its size in a scan.
    """
    predicted, records, segments, clues, gap = problem
    labels, owned = segments.clusters, indices(owners != NOBODY)
    taken = np.bincount(labels[owned], minlength=len(labels)) > 0
    scenery = (background | clues.background) & (clues.arrived == 0)
    left = indices((owners == NOBODY) & ~scenery & taken[labels])
    if not len(left):
        return owners
    owned = owned[(np.bincount(labels[left], minlength=len(labels)) > 0)[labels[owned]]]
    points = segments.columns.point
    distance, index = kernels.nearest(points[owned], labels[owned], points[left], labels[left], np.inf)
    taker = owners[owned[index]]
    refused = records.moving[taker] & clues.settled[left]
    refused |= (records.hits[taker] > 1) & (distance > gap + 2 * predicted.mean[taker][:, HALVES].max(1))
    refused |= records.is_fixture[taker] & (clues.arrived[left] == SURE)
    owners = owners.copy()
    owners[left] = np.where(refused, NOBODY, taker)
    return owners


def unsplit(owners: Array, problem: Problem) -> Array:
    """Where beams pass through a wide hole in a track's outline, it keeps the larger part."""
    segments = problem.segments
    widest = np.where(problem.records.gait > 0, legs.STRIDE, SPLIT_GAP * problem.gap)
    near, angles = in_order(segments, owners)
    track, labels = owners[near], segments.clusters[near]
    hole = (holes(segments, owners, near, angles) > widest[track[1:]]) & (labels[1:] != labels[:-1])
    if not hole.any():
        return owners
    part = np.concatenate([[0], np.cumsum(hole | (track[1:] != track[:-1]))])
    kept = among(part, best_of_groups(track[run_starts(part)], -np.bincount(part)), len(part))
    keys, pair, _ = distinct(track * len(owners) + labels)
    lost = keys[np.bincount(pair, kept) == 0]
    return np.where(np.isin(owners * len(owners) + segments.clusters, lost), NOBODY, owners)


def one_person_each(owners: Array, problem: Problem) -> Array:
    """A track that holds nothing but people of a group keeps the one that it holds most of.

    A rider's back and arms pass for two people, so a cyclist keeps both.
    """
    segments, rides = problem.segments, problem.records.has_moved & (problem.records.kind == CYCLIST)
    if not segments.grouped.any():
        return owners
    grouped = group_means(owners + 1, segments.grouped, len(rides) + 1)[1:] > 0.9
    members = indices(np.append(grouped & ~rides, False)[owners])
    keys, pair, sizes = distinct(owners[members] * len(owners) + segments.clusters[members])
    owners = owners.copy()
    owners[members[~among(pair, best_of_groups(keys // len(owners), -sizes), len(keys))]] = NOBODY
    return owners
