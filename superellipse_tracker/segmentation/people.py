"""People who walk close together form one cluster. Their trunks tell them apart."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array, group_maxima, group_means, group_radii, indices, nearest
from superellipse_tracker.segmentation.clusters import cluster
from superellipse_tracker.segmentation.columns import Columns

CHEST, TALLEST = 1.0, 2.1  # m
SHOULDERS = 0.75  # m; the widest that one person looks
ELBOW_ROOM = 0.09  # m between two trunks, besides the beams' spacing
TRUNK_SHARE = 0.55  # of a person's columns; the rest are legs and bags


def split_groups(columns: Columns, labels: Array, step: float) -> tuple[Array, Array]:
    """New labels, which part a cluster of nothing but trunks and legs; and which columns were parted."""
    count, tall = labels.max(initial=0) + 1, columns.height > CHEST
    _, radius = group_radii(labels, columns.point, count)
    likely = (group_means(labels, tall, count) > TRUNK_SHARE) & (2 * radius > SHOULDERS)
    likely &= group_maxima(labels, columns.height, count) < TALLEST
    members = indices(likely[labels])
    trunks = members[tall[members]]
    grouped = np.zeros(len(labels), bool)
    if not len(trunks):
        return labels, grouped
    pieces = cluster(columns[trunks], ELBOW_ROOM, step / 3)
    middles, radii = group_radii(pieces, columns.point[trunks], pieces.max() + 1)
    widths = 2 * radii
    people = indices(widths > SHOULDERS / 4)
    if len(people) < 2:
        return labels, grouped
    unfit = group_maxima(labels[trunks], widths[pieces], count) > SHOULDERS
    unfit |= group_means(labels[trunks], widths[pieces] > SHOULDERS / 4, count) < TRUNK_SHARE + 0.2
    members = members[~unfit[labels[members]]]
    if not len(members):
        return labels, grouped
    distance, person = nearest(middles[people], columns.point[members])
    split = (group_maxima(labels[members], distance, count) <= SHOULDERS)[labels[members]]
    labels = labels.copy()
    labels[members[split]] = count + person[split]
    grouped[members[split]] = True
    return labels, grouped
