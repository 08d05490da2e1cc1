"""Which columns lie on which predicted contours."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from superellipse_tracker import superellipse
from superellipse_tracker.arrays import Array, Table, best_of_groups, group_maxima, pairs
from superellipse_tracker.filters.base import (
    HALVES,
    ROUNDNESS,
    YAW,
    A,
    B,
    Estimates,
    X,
    Y,
    axes,
    centres,
    velocities,
)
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
    mean, points = predicted.mean, segments.points
    if not len(mean) or not len(points):
        return Claims(np.zeros(0, int), np.zeros(0, int), np.zeros(0), np.zeros(0, bool))
    travel = np.abs(velocities(mean)) * np.abs(segments.delays).max()
    radii = np.hypot(*mean[:, HALVES].T) + WIDEST_GATE * gap + travel
    tree = cKDTree(pairs(points), 128, balanced_tree=False, compact_nodes=False)
    nearby = tree.query_ball_point(mean[:, :2], radii, return_sorted=False)
    track = np.repeat(np.arange(len(mean)), [len(found) for found in nearby])
    column = np.fromiter(chain.from_iterable(nearby), int, len(track))

    centre = centres(mean)[track] + velocities(mean)[track] * segments.delays[column]
    body = (points[column] - centre) * axes(mean).conj()[track]
    contact = superellipse.distance(body, mean[track, A], mean[track, B], 1 / mean[track, ROUNDNESS])
    ends, sides = _face_variances(predicted)
    variance = contact.normal.real**2 * ends[track, (body.real > 0).astype(int)]
    variance += contact.normal.imag**2 * sides[track, (body.imag > 0).astype(int)]
    gate = np.minimum(NARROWEST_GATE * gap + SIGMAS * np.sqrt(variance), WIDEST_GATE * gap)
    return Claims(track, column, contact.length, contact.length < NARROWEST_GATE * gap)[contact.length < gate]


def in_own_clusters(found: Claims, clusters: Array, stands: Array) -> Array:
    """A wide gate is for finding the object, not for taking its neighbour as well.

    So a track keeps to the clusters that touch its contour or, failing those, to the nearest. And what
    stands takes no second cluster that it covers only in part: its unseen end may reach the next parked car.
    """
    keys, pair = np.unique(found.track * len(clusters) + clusters[found.column], return_inverse=True)
    nearest = -group_maxima(pair, -found.distance, len(keys))
    kept = np.bincount(pair, found.touching, len(keys)) > 0
    kept[best_of_groups(keys // len(clusters), nearest)] = True
    (track, cluster), held = np.divmod(keys, len(clusters)), np.bincount(pair, minlength=len(keys))
    partial = stands[track] & (held < COVERED * np.bincount(clusters)[cluster])
    partial[best_of_groups(track, -(held * kept))] = False
    return (kept & ~partial)[pair]


def _face_variances(predicted: Estimates) -> Array:
    """How well the back and front, and the right and left side, are placed: (2, T, 2)."""
    outward = axes(predicted.mean)[:, None] * np.array([-1, 1, -1j, 1j])
    slopes = np.zeros((*outward.shape, predicted.mean.shape[1]))
    slopes[..., X], slopes[..., Y] = outward.real, outward.imag
    slopes[:, :2, A] = slopes[:, 2:, B] = 1
    variances = ((slopes @ predicted.covariance) * slopes).sum(-1)
    variances[:, 2:] += (predicted.covariance[:, YAW, YAW] * predicted.mean[:, A] ** 2 / 3)[:, None]
    return np.maximum(variances, 0).reshape(-1, 2, 2).swapaxes(0, 1)
