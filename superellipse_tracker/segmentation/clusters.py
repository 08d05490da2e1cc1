"""Clusters of columns, and which of them are too large to be objects."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array, among, distinct, group_maxima, group_means, indices
from superellipse_tracker.segmentation.columns import Columns

GRAZING = 3.0  # beam spacings that the gap grows by: a surface at 20 degrees to the beams holds
UNEVEN = 0.25  # how much one such step may differ from the last
VOXELS = 2.5  # to a gap; columns in the same one join without a search
BOX_TURNS = np.exp(-1j * np.linspace(0, np.pi, 16, endpoint=False))
NO_LINKS = np.zeros((0, 2), int)
BONNET = 2.4  # m; the longest that a car's is, and the highest its roof
ROOF = 0.3  # m: the most that a roof's columns are high, and the least of its width that must show
LOWEST_ROOF = 1.0  # m; a chair's back is lower


class Bulk(NamedTuple):
    length: float  # m
    width: float
    height: float
    tall_share: float = 0.3  # of a cluster's columns; fewer are a branch over a lorry


def cluster(columns: Columns, gap: float, step: float, planar: bool = False) -> Array:
    """A label for each column; those within `gap` plus a few beam spacings share one."""
    if not len(columns):
        return np.zeros(0, int)
    places = kernels.funnel(columns.point, columns.range, gap, GRAZING * step)
    # On a flat surface that the beams graze, neighbours are far apart, but in even steps along a line.
    links = kernels.even_steps(columns.point, columns.bearing, 1.5 * step, UNEVEN) if planar else NO_LINKS
    return kernels.connected(places, VOXELS, links)


def oversize(points: Array, heights: Array, labels: Array, box: tuple[float, float, float]) -> Array:
    """For each column, whether its cluster fits no box of that length and width, or reaches its height."""
    return kernels.too_large(points, heights, labels, BOX_TURNS, Bulk(*box))


def stacked(columns: Columns, labels: Array, step: float) -> Array:
    """New labels, in which a cluster joins the one that it stands just above and behind, if both are as wide.

    That is how a sparse Lidar sees a car: one ring on the bumper, and the next on the windscreen.
    A roof is too flat for anything else, so it joins a bumper that is partly hidden too.
    """
    count = labels.max(initial=0) + 1
    near = indices((columns.sector[1:] == columns.sector[:-1]) & (labels[1:] != labels[:-1]))
    is_close = columns.range[near + 1] - columns.range[near] < BONNET
    near = near[
        is_close & (columns.bottom[near + 1] > columns.height[near]) & (columns.height[near + 1] < BONNET)
    ]
    if not len(near):
        return labels
    keys, pair, shared = distinct(labels[near] * count + labels[near + 1])
    first = -group_maxima(pair, -near, len(keys)).astype(int)
    front, back = np.divmod(keys, count)
    sizes = np.bincount(labels)
    width = shared * step * columns.range[first]
    joins = (2.5 * shared > np.maximum(sizes[front], sizes[back])) & (width > BONNET / 3)
    paired = np.where(among(labels, np.concatenate([front, back]), count), labels, -1)
    sectors = np.bincount(labels[kernels.in_order(columns, paired, True)])
    fewer, more = np.minimum(sectors[front], sectors[back]), np.maximum(sectors[front], sectors[back])
    is_a_roof = group_means(labels, columns.spread, count)[back] < ROOF
    is_a_roof &= columns.height[first + 1] > LOWEST_ROOF
    joins |= is_a_roof & (2 * shared > fewer) & (3 * fewer > more) & (width > ROOF)
    names = np.arange(count)
    names[back[joins]] = front[joins]
    return names[names][labels]
