"""Parked cars stand closer together than a cluster gap. A row of them is clustered again, more finely."""

from __future__ import annotations

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array, among, group_maxima, group_means, indices
from superellipse_tracker.segmentation.clusters import BONNET, BOX_TURNS, cluster, stacked
from superellipse_tracker.segmentation.columns import Columns

LONGEST_CAR, WIDEST_CAR = 5.6, 2.3  # m
NARROWEST_CAR, LOWEST_CAR = 1.2, 0.8  # m that show of one
PILLAR = 1.0  # m; the widest
NEAR = 20.0  # m; further off, the beams are so sparse that a hedge would fall into cars
FINER = 0.6  # of the gap; a lone car would fall apart at that, into bumper, roof and wheels


def split_rows(columns: Columns, labels: Array, gap: float, step: float) -> Array:
    """New labels, in which each car leaves a low cluster that is too large for one, or holds a pillar."""
    spans, is_tall = kernels.spans(columns.point, labels, BOX_TURNS), columns.height > BONNET
    tall_share = group_means(labels, is_tall, len(spans))
    is_near = group_means(labels, columns.range, len(spans)) < NEAR
    members = indices((is_near & (tall_share < 0.5) & ((tall_share > 0) | ~_fits_a_car(spans)))[labels])
    if not len(members):
        return labels
    row, pieces, is_tall = columns[members], np.zeros(len(members), int), is_tall[members]
    low = row[~is_tall]
    pieces[~is_tall] = stacked(low, cluster(low, FINER * gap, FINER * step), step)
    pieces[is_tall] = pieces.max() + 1 + cluster(row[is_tall], gap, step)
    spans = kernels.spans(row.point, pieces, BOX_TURNS)
    heights = group_maxima(pieces, row.height, len(spans))
    is_car = _fits_a_car(spans) & (spans.max(1) > NARROWEST_CAR) & (heights > LOWEST_CAR) & (heights < BONNET)
    # Beside a high side, the low columns are its bonnet or those that the top of the view cuts off.
    is_side = (heights > BONNET) & (spans.max(1) > PILLAR)
    leaves = is_car[pieces] & ~among(labels[members], labels[members][is_side[pieces]], len(tall_share))
    labels = labels.copy()
    labels[members[leaves]] = len(tall_share) + pieces[leaves]
    return labels


def _fits_a_car(spans: Array) -> Array:
    return (spans.max(1) < LONGEST_CAR) & (spans.min(1) < WIDEST_CAR)
