"""Clusters of columns, and which of them are too large to be objects."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from superellipse_tracker.arrays import Array, group_means, pairs, run_starts
from superellipse_tracker.segmentation.columns import Columns
from superellipse_tracker.segmentation.rays import TURN

GRAZING = 3.0  # beam spacings that the gap grows by: a surface at 20 degrees to the beams holds
UNEVEN = 0.25  # how much one such step may differ from the last
VOXELS = 2.5  # to a gap; columns in the same one join without a search
BOX_TURNS = np.exp(-1j * np.linspace(0, np.pi, 16, endpoint=False))
BONNET = 2.4  # m; the longest that a car's is, and the highest its roof
TALL_SHARE = 0.3  # of a cluster's columns; fewer are a branch over a lorry


def cluster(columns: Columns, gap: float, step: float, planar: bool = False) -> Array:
    """A label for each column; those within `gap` plus a few beam spacings share one."""
    if not len(columns):
        return np.zeros(0, int)
    # On this funnel (a pseudosphere) a unit of distance is the gap at that range, and there is no seam.
    growth = GRAZING * step
    local_gap = gap + growth * columns.range
    around = columns.point / local_gap
    depth = np.arccosh(local_gap / gap) - np.sqrt(1 - (gap / local_gap) ** 2)
    places = np.column_stack([around.real, around.imag, depth / growth])
    voxels = np.floor(places * VOXELS).astype(np.int64) @ np.array([1 << 40, 1 << 20, 1])
    _, first, members = np.unique(voxels, return_index=True, return_inverse=True)
    links = cKDTree(places[first], balanced_tree=False).query_pairs(1.0, output_type="ndarray")
    if planar:
        links = np.concatenate([links, members[_grazed_neighbours(columns, step)]])
    return components(links, len(first))[members]


def components(links: Array, count: int) -> Array:
    """Each node's connected component, numbered by first member; SciPy's checks cost more than its search."""
    roots, (ours, theirs) = np.arange(count), links.T
    while len(ours):
        roots[np.maximum(ours, theirs)] = np.minimum(ours, theirs)
        while ((above := roots[roots]) != roots).any():
            roots = above
        ours, theirs = roots[ours], roots[theirs]
        apart = ours != theirs
        ours, theirs = ours[apart], theirs[apart]
    return (np.cumsum(roots == np.arange(count)) - 1)[roots]


def _grazed_neighbours(columns: Columns, step: float) -> Array:
    """Pairs on a flat surface that the beams graze: far apart, but in even steps along a line."""
    order = np.argsort(columns.bearing, kind="stable")
    steps = np.roll(columns.point[order], -1) - columns.point[order]
    adjacent = np.diff(columns.bearing[order], append=columns.bearing[order[0]] + TURN) < 1.5 * step
    even = adjacent & np.roll(adjacent, 1) & (np.abs(steps - np.roll(steps, 1)) < UNEVEN * np.abs(steps))
    thrice = even & np.roll(even, -1)
    return np.column_stack([order, np.roll(order, -1)])[thrice | np.roll(thrice, 1) | np.roll(thrice, -1)]


def oversize(points: Array, heights: Array, labels: Array, box: tuple[float, float, float]) -> Array:
    """For each column, whether its cluster fits no box of that length and width, or reaches its height."""
    if not len(points):
        return np.zeros(0, bool)
    order = np.argsort(labels, kind="stable")
    starts = run_starts(labels[order])
    along = pairs(BOX_TURNS).astype(np.float32) @ pairs(points[order]).astype(np.float32).T
    spans = np.maximum.reduceat(along, starts, axis=1) - np.minimum.reduceat(along, starts, axis=1)
    across = spans[np.arange(len(BOX_TURNS)) - len(BOX_TURNS) // 2]
    askew = across * np.pi / len(BOX_TURNS) / 4  # a box between two tried turns looks this much wider
    fits = (spans.max(0) <= box[0]) & (spans <= box[1] + askew).any(0)
    large = group_means(labels, heights > box[2], labels.max() + 1) > TALL_SHARE
    large[labels[order[starts]]] |= ~fits
    return large[labels]


def stacked(columns: Columns, labels: Array, step: float) -> Array:
    """New labels, in which a cluster joins the one that it stands just above and behind, if both are as wide.

    That is how a sparse Lidar sees a car: one ring on the bumper, and the next on the windscreen.
    """
    count, bottoms = labels.max(initial=0) + 1, columns.middle - columns.spread / 2 - columns.base
    near = np.flatnonzero(
        (np.diff(columns.sector) == 0) & (np.diff(labels) != 0) & (np.diff(columns.range) < BONNET)
        & (bottoms[1:] > columns.height[:-1]) & (columns.height[1:] < BONNET)
    )  # fmt: skip
    keys, first, shared = np.unique(
        labels[near] * count + labels[near + 1], return_index=True, return_counts=True
    )
    front, back = np.divmod(keys, count)
    sizes = np.bincount(labels)
    joins = (2.5 * shared > np.maximum(sizes[front], sizes[back])) & (
        shared * step * columns.range[near[first]] > BONNET / 3
    )
    names = np.arange(count)
    names[back[joins]] = front[joins]
    return names[names][labels]
