"""Finds the objects of tracks too uncertain for a gate: new ones, and those long hidden."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array, among, group_means, indices
from superellipse_tracker.filters.base import HALVES, X, Y, centres
from superellipse_tracker.tracking.gating import Problem
from superellipse_tracker.tracking.pairing import cheapest_pairs
from superellipse_tracker.tracking.records import NOBODY

SIGMAS = 3.0  # how far a track looks
WARY_SIGMAS = 2.0  # and how far a confirmed one does, for a cluster that shows no sign of arriving
ARRIVING = 0.3  # share of its columns
DEPLETED = 0.7  # with a smaller share of its columns, a track may have caught only a roof or strays


def recovered(owners: Array, labels: Array, background: Array, absorbed: Array, problem: Problem) -> Array:
    """New owners, with those tracks paired one to one with the clusters, by `labels`, of free columns."""
    predicted, records, segments, clues, gap = problem
    doubt = (predicted.covariance[:, X, X] + predicted.covariance[:, Y, Y]) / 2
    sizes = np.where(absorbed, 0, records.size)
    held = np.bincount(owners[owners != NOBODY], minlength=len(sizes))
    tracks = indices(
        (SIGMAS**2 * doubt > gap**2)
        & (held < DEPLETED * sizes)
        & (~records.is_established | records.may_move)
    )
    if not len(tracks):
        return owners
    counts, free = np.bincount(labels), ~(background | clues.settled | clues.background | segments.own)
    usable = (group_means(labels, free, len(counts)) > 0.5) & (counts > 1)
    usable[labels[owners != NOBODY]] = False
    vacant, doubt = indices(usable), doubt[tracks, None]

    middles = group_means(labels, segments.points, len(counts))[vacant]
    reach = np.abs(centres(predicted.mean[tracks])[:, None] - middles)
    outside = np.maximum(reach - predicted.mean[tracks][:, HALVES].max(1, keepdims=True), 0)
    unlikely = records.is_established[tracks, None] & (
        group_means(labels, clues.arrived > 0, len(counts))[vacant] < ARRIVING
    )
    sigmas = np.where(unlikely, WARY_SIGMAS, SIGMAS)
    missing = ((sizes - held) * (held > 0))[tracks, None]
    allowed = (outside**2 < sigmas**2 * doubt) & (2 * counts[vacant] >= missing)
    cost = reach**2 / doubt + 2 * np.log(doubt) + np.log(counts[vacant] / sizes[tracks, None]) ** 2
    rows, picks = cheapest_pairs(cost, allowed)
    taker = np.full(len(counts), NOBODY)
    taker[vacant[picks]] = tracks[rows]
    return np.maximum(np.where(among(owners, tracks[rows], len(sizes)), NOBODY, owners), taker[labels])
