"""Gives each column to at most one track: by predicted contour first, by cluster second."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from superellipse_tracker.arrays import Array, best_of_groups, group_means, pairs, run_starts
from superellipse_tracker.classes import CYCLIST
from superellipse_tracker.config import Config
from superellipse_tracker.filters.base import HALVES, Estimates
from superellipse_tracker.segmentation import clusters
from superellipse_tracker.segmentation.outlines import holes, in_order
from superellipse_tracker.segmentation.segment import Segments
from superellipse_tracker.tracking import gating, legs
from superellipse_tracker.tracking.clues import SURE, Clues
from superellipse_tracker.tracking.duplicates import duplicates
from superellipse_tracker.tracking.gating import Claims
from superellipse_tracker.tracking.records import NOBODY, Records
from superellipse_tracker.tracking.recovery import recovered

SPLIT_GAP = 2.0  # cluster gaps; a wider hole that beams pass through parts two objects


@dataclass
class Assignment:
    owners: Array  # each column's track row, or NOBODY
    clusters: Array  # the scan's, with each pair of free legs as one
    background: Array  # whether it lies in a cluster too large for an object
    absorbed: Array  # whether each track turned out to be part of another
    strayed: Array  # the tracks that were found outside their gates


def associate(
    predicted: Estimates, records: Records, segments: Segments, clues: Clues, config: Config
) -> Assignment:
    gap, count = config.segmentation.cluster_gap, len(records)
    claims = _plausible(gating.claims(predicted, segments, gap), predicted, records, segments, clues, gap)
    background = _background(claims, records, segments, config)
    absorbed = _swallowed(claims, background, records, clues)
    claims = _clear_of_walls(claims[~background[claims.column]], background, segments.clusters, count)
    absorbed |= duplicates(claims, segments.clusters, predicted, records)

    owners = _nearest(claims[~absorbed[claims.track]], records, clues.settled)
    owners = _completed(owners, segments, background, clues, predicted, records, gap)
    owners = _unsplit(owners, segments, np.where(records.gait > 0, legs.STRIDE, SPLIT_GAP * gap))
    owners = _one_person_each(owners, segments, records.has_moved & (records.kind == CYCLIST))
    labels = segments.clusters
    if segments.planar or gap < legs.LEG:  # before a hidden track can take someone else's second leg
        coupled = legs.paired(owners, segments, ~(background | segments.doubtful), clues, predicted, records)
        absorbed[owners[(owners >= 0) & (coupled != owners)]] = True
        owners, labels = (
            np.where(coupled < count, coupled, NOBODY),
            np.where(coupled < count, labels, coupled - count),
        )
    fresh = ~(background | clues.settled | clues.background | segments.own)
    gated, owners = (
        owners,
        recovered(owners, labels, segments.points, fresh, clues, predicted, records, absorbed, gap),
    )
    return Assignment(
        owners, labels, background, absorbed, np.unique(owners[(owners != gated) & (owners >= 0)])
    )


def _plausible(
    claims: Claims, predicted: Estimates, records: Records, segments: Segments, clues: Clues, gap: float
) -> Claims:
    """Off its very contour, a mover takes no scenery, and a fixture nothing that has just come."""
    track, column = claims.track, claims.column
    stands = records.is_fixture
    doubtful = records.moving[track] & clues.settled[column] | stands[track] & (clues.arrived[column] == SURE)
    outside = (clues.arrived[column] == 0) & (claims.distance > gap / 10) & ~records.has_moved[track]
    wall = clues.background[column] & (clues.settled[column] | outside) & records.may_move[track]
    # A bumper may be as low as grass, but a rider's wheels lie within the contour.
    grass = (segments.columns.height[column] < gap) & (records.kind[track] == CYCLIST) & (claims.distance > 0)
    grass &= not segments.planar
    claims = claims[
        (claims.touching | ~(doubtful | segments.doubtful[column])) & ~(wall | grass | segments.own[column])
    ]
    # A vehicle's windows, roof and wheels are often clusters of their own.
    in_pieces = records.moving & (predicted.mean[:, HALVES].max(1) > 2 * gap) & (not segments.planar)
    return claims[
        gating.in_own_clusters(claims, segments.clusters, records.is_established & ~records.may_move)
        | in_pieces[claims.track] & (clues.arrived > 0)[claims.column]
    ]


def _background(claims: Claims, records: Records, segments: Segments, config: Config) -> Array:
    """What moves is taken out first, so that it cannot join the things beside it into a wall."""
    columns, rest = segments.columns, ~segments.doubtful
    rest[claims.column[records.may_move[claims.track]]] = False
    background = np.zeros(len(rest), bool)
    background[rest] = clusters.oversize(
        columns.point[rest], columns.height[rest], segments.clusters[rest], config.segmentation.box
    )
    return background


def _swallowed(claims: Claims, background: Array, records: Records, clues: Clues) -> Array:
    """The tracks that prove to be pieces of the background."""
    scenery = background[claims.column] | clues.background[claims.column] & (records.apart == 0)[claims.track]
    return (group_means(claims.track, scenery, len(records)) > 0.5) & ~records.may_move


def _clear_of_walls(claims: Claims, background: Array, labels: Array, count: int) -> Claims:
    """A track that has returns of its own takes no piece of a wall besides."""
    walled = (np.bincount(labels, background) > 0)[labels[claims.column]]
    has_own = np.bincount(claims.track, ~walled, count) > 1
    return claims[~(walled & has_own[claims.track]) | claims.touching]


def _nearest(claims: Claims, records: Records, settled: Array) -> Array:
    """In two contours, scenery goes to what stands and the rest to what moves; then to the larger."""
    precedence = (records.moving[claims.track] != settled[claims.column]) - 1 / (
        records.size[claims.track] + 1
    )
    best = best_of_groups(claims.column, np.maximum(claims.distance, 0) - 1e-6 * precedence)
    owners = np.full(len(settled), NOBODY)
    owners[claims.column[best]] = claims.track[best]
    return owners


def _completed(
    owners: Array,
    segments: Segments,
    background: Array,
    clues: Clues,
    predicted: Estimates,
    records: Records,
    gap: float,
) -> Array:
    """The rest of a cluster goes to the nearest track in it.

    But what moves takes no scenery, and nothing grows by more than its size in a scan.
    """
    labels, owned = segments.clusters, np.flatnonzero(owners != NOBODY)
    taken = np.bincount(labels[owned], minlength=len(labels)) > 0
    scenery = (background | clues.background) & (clues.arrived == 0)
    left = np.flatnonzero((owners == NOBODY) & ~scenery & taken[labels])
    if not len(left):
        return owners
    owned = owned[(np.bincount(labels[left], minlength=len(labels)) > 0)[labels[owned]]]

    def places(columns: Array) -> Array:
        return np.column_stack([pairs(segments.columns.point[columns]), labels[columns] * 1e3])

    distance, index = cKDTree(places(owned), balanced_tree=False).query(places(left))
    nearest = owners[owned[index]]
    refused = records.moving[nearest] & clues.settled[left]
    refused |= (records.hits[nearest] > 1) & (distance > gap + 2 * predicted.mean[nearest][:, HALVES].max(1))
    refused |= records.is_fixture[nearest] & (clues.arrived[left] == SURE)
    owners = owners.copy()
    owners[left] = np.where(refused, NOBODY, nearest)
    return owners


def _one_person_each(owners: Array, segments: Segments, rides: Array) -> Array:
    """A track that holds nothing but people of a group keeps the one that it holds most of.

    A rider's back and arms pass for two people, so a track that `rides` keeps both.
    """
    if not segments.grouped.any():
        return owners
    grouped = group_means(owners + 1, segments.grouped, len(rides) + 1)[1:] > 0.9
    members = np.flatnonzero(np.append(grouped & ~rides, False)[owners])
    keys, pair, sizes = np.unique(
        owners[members] * len(owners) + segments.clusters[members], return_inverse=True, return_counts=True
    )
    owners = owners.copy()
    owners[members[~np.isin(pair, best_of_groups(keys // len(owners), -sizes))]] = NOBODY
    return owners


def _unsplit(owners: Array, segments: Segments, widest: Array) -> Array:
    """Where beams pass through a wide hole in a track's outline, it keeps the larger part."""
    near, angles = in_order(segments, owners)
    track, labels = owners[near], segments.clusters[near]
    hole = (holes(segments, owners, near, angles) > widest[track[1:]]) & (labels[1:] != labels[:-1])
    if not hole.any():
        return owners
    part = np.concatenate([[0], np.cumsum(hole | (track[1:] != track[:-1]))])
    kept = np.isin(part, best_of_groups(track[run_starts(part)], -np.bincount(part)))
    keys = owners * len(owners) + segments.clusters
    return np.where(np.isin(keys, np.setdiff1d(keys[near[~kept]], keys[near[kept]])), NOBODY, owners)
