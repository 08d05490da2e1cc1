"""Cuts a scan's clusters into surfels."""

from __future__ import annotations

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array, group_maxima, indices, run_starts, some
from superellipse_tracker.config import SegmentationConfig
from superellipse_tracker.scene.surfels import Surfels
from superellipse_tracker.segmentation.people import SHOULDERS
from superellipse_tracker.segmentation.segment import Segments

LENGTH = 2.0  # cluster gaps
LONGEST_STEP = 0.3  # of that; so three returns make a piece, however sparse they are
WIDEST_STEP = 4  # sectors between two returns of one piece
FLAT = 0.04  # rad^2; the most `tilt`
MOST = 250
WALKERS_VOTE = 0.25  # against 1 for a vehicle: small things are more often on the move


def surfels_of(segments: Segments, config: SegmentationConfig) -> Surfels:
    """Each cluster's near outline in pieces. A pole gives two, across each other."""
    columns, length = segments.columns, LENGTH * config.cluster_gap
    near = _near_outlines(segments, config.cluster_gap)
    points, labels = columns.point[near], segments.clusters[near]
    starts = kernels.piece_starts(points, labels, columns.sector[near], length, LONGEST_STEP, WIDEST_STEP)
    sizes, middles, normals, variance, tilt, spans, scatter = kernels.fit_pieces(
        points, segments.noise[near], starts
    )

    thing = labels[starts]
    extent = np.bincount(thing, spans)[thing]
    tall = group_maxima(labels, columns.height[near], len(columns))[thing] > config.max_height
    vote = np.where(extent < SHOULDERS, WALKERS_VOTE, 1)
    vote[tall | (extent > 1.5 * config.max_length)] = np.inf

    small = (np.bincount(thing)[thing] == 1) & (extent < length / 2)
    pole = small.copy()
    pole[small] = segments.skyline.is_open(near[np.array([starts, starts + sizes - 1]).T[small]]).all(1)
    if some(pole):
        ranges, usual = np.abs(middles[pole]), scatter @ small / np.count_nonzero(small)
        variance[pole] += usual / 8 + (ranges * segments.step) ** 2 / 12
        normals[pole], tilt[pole] = -middles[pole] / ranges, 0
    flat = (sizes >= 3) & (tilt < FLAT) & ~small
    column, lengths = near[starts + sizes // 2], np.full(len(starts), length)
    pieces = Surfels(middles, normals, variance, tilt, lengths, column, thing, vote, segments.delays[column])
    rows = np.arange(len(starts)).repeat(flat + 2 * pole)
    found = pieces[rows]
    found.normal[1:][rows[1:] == rows[:-1]] *= 1j  # a pole's second
    return found if len(found) <= MOST else _smoothest(found)


def _smoothest(surfels: Surfels) -> Surfels:
    """Walls repeat themselves, so the smoothest of each direction are enough."""
    facing = (np.angle(surfels.normal) // (np.pi / 4)).astype(int)
    order = np.lexsort((surfels.variance, facing))
    rank = np.arange(len(order)) - np.searchsorted(facing[order], facing[order])
    return surfels[np.sort(order[np.argsort(rank, kind="stable")[:MOST]])]


def _near_outlines(segments: Segments, gap: float) -> Array:
    """The nearest column of each cluster in each sector, by cluster and then bearing.

    A single ring across a roof or a table top travels with the sensor, and is left out. So is what
    lies just behind something else, as a windscreen does behind a bonnet: one object has one vote.
    """
    columns, labels = segments.columns, segments.clusters
    near = indices(~segments.doubtful)
    if not segments.planar:
        lowest = -group_maxima(labels[near], -columns.bottom[near], len(labels))
        near = near[
            (group_maxima(labels[near], columns.height[near], len(labels)) - lowest > gap / 3)[labels[near]]
        ]
        places = np.concatenate([[-1e3], (columns.sector * 1e3 + columns.range)[near]])
        near = near[places[1:] - places[:-1] > 2 * LENGTH * gap]
    near = near[kernels.stable_order(labels[near])]
    return near if segments.planar else near[run_starts(labels[near] << 16 | columns.sector[near])]
