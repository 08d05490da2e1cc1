"""Short pieces of upright surface, by which one scan is laid on another."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
from scipy.spatial import cKDTree

from superellipse_tracker.arrays import Array, Table, dot, group_maxima, run_sizes, run_starts
from superellipse_tracker.config import SegmentationConfig
from superellipse_tracker.pose import Pose
from superellipse_tracker.segmentation.people import SHOULDERS
from superellipse_tracker.segmentation.segment import Segments

LENGTH = 2.0  # cluster gaps
MOST = 250
WALKERS_VOTE = 0.25  # against 1 for a vehicle: small things are more often on the move


@dataclass
class Surfels(Table):
    point: Array  # complex, m
    normal: Array  # complex, towards the sensor
    variance: Array  # m^2, along the normal
    tilt: Array  # rad^2, the variance of the normal
    length: Array  # m
    column: Array  # one of its columns
    thing: Array  # its cluster, counted from 0
    vote: Array  # the most that its cluster counts for, if that may be an object; else inf
    delay: Array  # s

    def placed(self, pose: Pose) -> Surfels:
        return replace(self, point=pose.apply(self.point), normal=self.normal * pose.turn)


class Landmarks:
    """Surfels in the scene. The nearest is found by place and normal together."""

    def __init__(self, parts: list[Surfels]) -> None:
        self.surfels = reduce(Surfels.joined, parts)
        self._weight = float(self.surfels.length.max(initial=0))
        self._tree = cKDTree(self._keys(self.surfels.point, self.surfels.normal), balanced_tree=False)

    def nearest(self, points: Array, normals: Array) -> Array:
        return self._tree.query(self._keys(points, normals), eps=0.3)[1]

    def _keys(self, points: Array, normals: Array) -> Array:
        keys = np.empty((*points.shape, 2), complex)
        keys[..., 0], keys[..., 1] = points, normals * self._weight
        return keys.view(float)


def surfels_of(segments: Segments, config: SegmentationConfig) -> Surfels:
    """Each cluster's near outline in pieces. A pole gives two, across each other."""
    columns, length = segments.columns, LENGTH * config.cluster_gap
    near = _near_outlines(segments, config.cluster_gap)
    points, labels = columns.point[near], segments.clusters[near]
    steps, turns = np.zeros((2, len(near)))
    steps[1:], turns[1:] = np.abs(points[1:] - points[:-1]), np.diff(columns.sector[near])
    breaks = (turns > 4) | (steps > 2 * length)
    firsts = run_starts(labels)
    breaks[firsts] = True
    # Three returns make a piece however sparse they are, and the count starts afresh at each break.
    way = np.cumsum(np.minimum(steps / length, 0.3))
    starts = run_starts(
        np.cumsum(breaks) * len(near) + (way - np.maximum.accumulate(way * breaks)).astype(int)
    )
    sizes = run_sizes(starts, len(near))
    middles = np.add.reduceat(points, starts) / sizes
    offsets = points - np.repeat(middles, sizes)
    # The mean square of complex offsets holds the direction of their scatter, and how unequal it is.
    skew, scatter = (np.add.reduceat(v, starts) / sizes for v in (offsets**2, dot(offsets, offsets)))
    along, across = (scatter + np.abs(skew)) / 2, np.maximum(scatter - np.abs(skew), 0) / 2
    normals = 1j * np.exp(0.5j * np.angle(skew))
    normals *= np.copysign(1, -dot(normals, middles))
    noise, column = segments.noise[near[starts]] ** 2, near[starts + sizes // 2]
    tilt = (across + noise / 2) / (sizes * along + 1e-12)

    thing = np.searchsorted(firsts, starts, "right") - 1
    pieces = np.bincount(thing)[thing]
    extent = np.bincount(thing, np.sqrt(12 * along))[thing]
    tall = np.maximum.reduceat(columns.height[near], firsts)[thing] > config.max_height
    vote = np.where(
        tall | (extent > 1.5 * config.max_length), np.inf, np.where(extent < SHOULDERS, WALKERS_VOTE, 1)
    )
    everything = Surfels(
        middles, normals, across + noise / sizes, tilt, np.full(len(starts), length), column, thing, vote,
        segments.delays[column],
    )  # fmt: skip
    small = np.flatnonzero((pieces == 1) & (extent < length / 2))
    ends = near[np.column_stack([starts[small], starts[small] + sizes[small] - 1])]
    poles = everything[small[segments.skyline.is_open(ends).all(1)]]
    poles.variance = (
        poles.variance
        + (scatter[small].mean() if len(small) else 0) / 8
        + (np.abs(poles.point) * segments.step) ** 2 / 12
    )
    poles.normal, poles.tilt = -poles.point / np.abs(poles.point), np.zeros(len(poles))
    flat = (sizes >= 3) & (tilt < 0.04) & ((pieces > 1) | (extent >= length / 2))
    found = everything[flat].joined(poles).joined(replace(poles, normal=1j * poles.normal))
    if len(found) > MOST:  # walls repeat themselves, so the smoothest of each direction are enough
        facing = (np.angle(found.normal) // (np.pi / 4)).astype(int)
        order = np.lexsort((found.variance, facing))
        rank = np.arange(len(order)) - np.searchsorted(facing[order], facing[order])
        found = found[order[np.argsort(rank, kind="stable")[:MOST]]]
    return found


def _near_outlines(segments: Segments, gap: float) -> Array:
    """The nearest column of each cluster in each sector, by cluster and then bearing.

    A single ring across a roof or a table top travels with the sensor, and is left out. So is what
    lies just behind something else, as a windscreen does behind a bonnet: one object has one vote.
    """
    columns, labels = segments.columns, segments.clusters
    near = np.flatnonzero(~segments.doubtful)
    if not segments.planar:
        lowest = -group_maxima(
            labels[near], (columns.base + columns.spread / 2 - columns.middle)[near], len(labels)
        )
        near = near[
            (group_maxima(labels[near], columns.height[near], len(labels)) - lowest > gap / 3)[labels[near]]
        ]
        near = near[
            np.diff(columns.sector[near] * 1e3 + columns.range[near], prepend=-1e3) > 2 * LENGTH * gap
        ]
    near = near[np.argsort(labels[near], kind="stable")]
    return near if segments.planar else near[run_starts(labels[near] << 16 | columns.sector[near])]
