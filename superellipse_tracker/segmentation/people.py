"""People who walk close together form one cluster. Their torsos tell them apart."""

from __future__ import annotations

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array, group_maxima, group_means, group_radii, indices, nearest, pairs
from superellipse_tracker.segmentation.clusters import NO_LINKS, VOXELS, cluster
from superellipse_tracker.segmentation.columns import Columns

CHEST, TALLEST = 1.0, 2.1  # m
STRIDE = 0.8  # m from leg to leg
SHOULDERS = 0.75  # m; the widest that one person looks
ELBOW_ROOM = 0.09  # m between two bodies, besides the beams' spacing
UNBROKEN = 0.5  # m that some column of a torso is high at least, and a shrub's tuft is not
NEAREST = 0.38  # m between the middles of two torsos
TORSO_SHARE = 0.55  # of a person's columns; the rest are legs and bags
COMPANY = 2.4  # m across that a person and a companion fill at the most
OWN_REACH = 0.33  # m from the middle of a torso within which a column is its own
COMPANION_SHARE = 0.15  # of their columns at least
ONE_SIDED = 0.6  # the length of the mean direction to those; a bicycle lies to both sides of its rider


def split_groups(columns: Columns, labels: Array, step: float, ring_step: float) -> tuple[Array, Array]:
    """New labels, which part people from each other and from a low companion; and the people's columns."""
    count, tall = labels.max(initial=0) + 1, columns.height > CHEST
    across, tall_share = 2 * group_radii(labels, columns.point, count)[1], group_means(labels, tall, count)
    likely = (across > SHOULDERS) & (group_maxima(labels, columns.height, count) < TALLEST)
    likely &= (tall_share > TORSO_SHARE) | (tall_share > 0) & (across < COMPANY)
    grouped, members = np.zeros(len(labels), bool), indices(likely[labels])
    if not len(members):
        return labels, grouped
    middles, torsos = _torsos(
        columns[members[tall[members]]], labels[members[tall[members]]], count, step, ring_step
    )
    members = members[torsos[labels[members]] > 0]
    if not len(members):
        return labels, grouped
    own, points = labels[members], columns.point[members]
    distance, person = nearest(middles, points)
    is_group = (torsos > 1) & (tall_share > TORSO_SHARE) & (group_maxima(own, distance, count) <= SHOULDERS)
    apart = _companions(points - middles[person], own, (distance > OWN_REACH) & ~tall[members], count)
    leaves = is_group[own] | (np.bincount(own, apart, count)[own] > 0)
    labels = labels.copy()
    labels[members[leaves & ~apart]] = count + person[leaves & ~apart]
    grouped[members[leaves]] = True
    return labels, grouped


def _torsos(tall: Columns, labels: Array, count: int, step: float, ring_step: float) -> tuple[Array, Array]:
    """Their middles; and how many each cluster has, if its `tall` columns are nothing else."""
    pieces = cluster(tall, ELBOW_ROOM, step / 3)
    middles, radii = group_radii(pieces, tall.point, pieces.max() + 1)
    widths, ranges = 2 * radii + step * np.abs(middles), np.abs(middles)
    is_torso = widths > SHOULDERS / 4
    knots = kernels.connected(np.column_stack([pairs(middles), 9 * ~is_torso]) / NEAREST, VOXELS, NO_LINKS)
    is_tuft = group_maxima(pieces, tall.spread, len(middles)) + ring_step * ranges < UNBROKEN
    is_tuft |= np.bincount(knots)[knots] > 1
    fits = group_maxima(labels, widths[pieces], count) <= SHOULDERS
    fits &= group_means(labels, is_torso[pieces], count) >= TORSO_SHARE + 0.2
    fits &= group_means(labels, (is_tuft & is_torso)[pieces], count) <= 0.5
    homes = group_maxima(pieces, labels, len(middles)).astype(int)[is_torso]
    return middles[is_torso], fits * np.bincount(homes, None, count)


def _companions(offsets: Array, labels: Array, beyond: Array, count: int) -> Array:
    """Of the columns `beyond` a torso, at these offsets: those of a child, a dog or a pram beside it."""
    share = group_means(labels, beyond, count)
    sides = np.abs(group_means(labels[beyond], offsets[beyond] / np.abs(offsets[beyond]), count))
    _, touched = kernels.nearest(
        offsets[~beyond], labels[~beyond], offsets[beyond], labels[beyond], ELBOW_ROOM
    )
    is_apart = np.bincount(labels[beyond], touched >= 0, count) == 0
    return beyond & ((share > COMPANION_SHARE) & (sides > ONE_SIDED) & is_apart)[labels]


def upright(columns: Columns, chosen: Array, labels: Array) -> Array:
    """For each cluster of the `chosen` columns: whether it is as slim and as tall as one person."""
    count = labels.max(initial=0) + 1
    top, sunk = (group_maxima(labels, one[chosen], count) for one in (columns.height, -columns.bottom))
    slim = 2 * group_radii(labels, columns.point[chosen], count)[1] < SHOULDERS + 0.1
    return slim & (top > CHEST) & (top < TALLEST) & (top + sunk > 0.4)
