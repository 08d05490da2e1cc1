"""Gives each column to at most one track: by predicted contour first, by cluster second."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from superellipse_tracker.arrays import Array, best_of_groups, group_means, pairs, run_starts
from superellipse_tracker.config import Config
from superellipse_tracker.filters.base import Estimates
from superellipse_tracker.segmentation import clusters
from superellipse_tracker.segmentation.outlines import holes, in_order
from superellipse_tracker.segmentation.segment import Segments
from superellipse_tracker.tracking import gating, legs
from superellipse_tracker.tracking.duplicates import duplicates
from superellipse_tracker.tracking.records import NOBODY, Records
from superellipse_tracker.tracking.recovery import recover

SPLIT_GAP = 2.0  # cluster gaps; a wider hole that beams pass through parts two objects


@dataclass
class Clues:
    """What earlier scans say about each column."""

    arrived: Array  # beams passed here
    settled: Array  # something still has stood here for a while
    remembered: Array  # background stood here


@dataclass
class Assignment:
    owners: Array  # each column's track row, or NOBODY
    background: Array  # whether it lies in a cluster too large for an object
    absorbed: Array  # whether each track turned out to be part of another


def associate(
    predicted: Estimates, records: Records, segments: Segments, clues: Clues, config: Config
) -> Assignment:
    gap = config.segmentation.cluster_gap
    claims, background, swallowed = _claims_and_background(predicted, records, segments, clues, config)
    absorbed = swallowed | duplicates(claims, segments.clusters, predicted, records)
    claims = claims[~absorbed[claims.track]]
    best = claims[best_of_groups(claims.column, np.maximum(claims.distance, 0))]  # the older, of equals
    owners = np.full(len(background), NOBODY)
    owners[best.column] = best.track

    scenery = background | clues.remembered & (clues.arrived == 0)
    _complete(owners, segments, ~scenery, clues.settled, records.moving)
    walkers = legs.may_walk(owners, segments, predicted, records)
    _release_split_parts(owners, segments, np.maximum(SPLIT_GAP * gap, walkers * legs.WIDEST_HOLE))
    if walkers.any():  # before a hidden track can take someone else's second leg
        absorbed |= legs.pair_legs(
            owners, segments, background, clues.settled, clues.arrived, records, walkers
        )
    fresh = ~(background | clues.settled | clues.remembered)
    recover(
        owners,
        segments,
        fresh,
        clues.arrived > 0,
        records.id > 0,
        predicted,
        np.where(absorbed, 0, records.size),
        gap,
    )
    return Assignment(owners, background, absorbed)


def _claims_and_background(
    predicted: Estimates, records: Records, segments: Segments, clues: Clues, config: Config
) -> tuple[gating.Claims, Array, Array]:
    """The claims that stand, the background columns, and the tracks that proved to be background."""
    claims = gating.claims(predicted, segments, config.segmentation.cluster_gap)
    active = records.has_moved | records.picked_out
    claims = claims[~((clues.remembered & clues.settled)[claims.column] & active[claims.track])]
    doubtful = records.moving[claims.track] & clues.settled[claims.column] | segments.doubtful[claims.column]
    claims = claims[claims.touching | ~doubtful]

    # What moves is taken out first, so that it cannot join the things beside it into a wall.
    columns, rest = segments.columns, np.ones(len(segments.columns), bool)
    rest[claims.column[active[claims.track]]] = False
    background = np.zeros(len(rest), bool)
    background[rest] = clusters.oversize(
        columns.point[rest], columns.height[rest], segments.clusters[rest], config.segmentation
    )
    scenery = background[claims.column] | clues.remembered[claims.column] & (records.whole == 0)[claims.track]
    swallowed = (group_means(claims.track, scenery, len(records)) > 0.5) & ~active
    return claims[~background[claims.column]], background, swallowed


def _complete(owners: Array, segments: Segments, free: Array, settled: Array, moving: Array) -> None:
    """The rest of a cluster goes to the nearest track in it; but no scenery to a moving one."""
    labels, owned = segments.clusters, np.flatnonzero(owners != NOBODY)
    left = np.flatnonzero((owners == NOBODY) & free & np.isin(labels, labels[owned]))
    if len(left):
        places = np.column_stack([pairs(segments.columns.point), labels * 1e3])
        owned = owned[np.isin(labels[owned], labels[left])]
        nearest = owners[owned[cKDTree(places[owned]).query(places[left])[1]]]
        owners[left] = np.where(moving[nearest] & settled[left], NOBODY, nearest)


def _release_split_parts(owners: Array, segments: Segments, widest: Array) -> None:
    """Where beams pass through a wide hole in a track's outline, it keeps the larger part."""
    near, angles = in_order(segments, owners)
    track, labels = owners[near], segments.clusters[near]
    hole = (holes(segments, owners, near, angles) > widest[track[1:]]) & (labels[1:] != labels[:-1])
    if hole.any():
        part = np.concatenate([[0], np.cumsum(hole | (track[1:] != track[:-1]))])
        largest = best_of_groups(track[run_starts(part)], -np.bincount(part))
        keys = owners * len(owners) + segments.clusters
        kept = np.isin(part, largest)
        owners[np.isin(keys, np.setdiff1d(keys[near[~kept]], keys[near[kept]]))] = NOBODY
