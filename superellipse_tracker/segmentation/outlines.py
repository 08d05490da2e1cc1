"""Each object's columns, reduced to the contour that faces the sensor."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array, group_means, pairs, run_argmax, run_starts, wrap
from superellipse_tracker.filters.base import Outlines
from superellipse_tracker.segmentation.rays import TURN
from superellipse_tracker.segmentation.segment import Segments
from superellipse_tracker.segmentation.skyline import NEIGHBOURS

DENT = 4.0  # times `filter.roughness`
HULL_WAYS = np.exp(2j * np.pi * np.arange(12) / 12)
ALONG = 0.7  # 0 would spread an outline's points over the beams, 1 along its length
STRAIGHT = 0.1  # rad; the most that a side bends where it runs on
SIDE_POINTS = 4  # of an outline, that give the direction of its end


def in_order(segments: Segments, owners: Array) -> tuple[Array, Array]:
    """The nearest owned column in each direction, by owner and anticlockwise; and their angles."""
    columns, owned = segments.columns, np.flatnonzero(owners >= 0)
    if not segments.planar:  # further returns come from the roof or through the windows
        cells = owners[owned] * (columns.sector.max(initial=0) + 1) + columns.sector[owned]
        owned = owned[np.unique(cells, return_index=True)[1]]
    groups = owners[owned]
    directions = columns.point[owned] / columns.range[owned]
    middles = np.angle(group_means(groups, directions, owners.max(initial=0) + 1))
    angles = wrap(columns.bearing[owned] - middles[groups])
    order = np.lexsort((angles, groups))
    return owned[order], angles[order]


def holes(segments: Segments, owners: Array, near: Array, angles: Array) -> Array:
    """The distance from each of `in_order`'s columns to its owner's next, if beams pass between."""
    between = (np.diff(angles) > 3.5 * segments.step) & (np.diff(owners[near]) == 0)
    at = np.flatnonzero(between)
    between[at] = segments.skyline.is_open(np.column_stack([near[at + 1], near[at]])).all(1)
    return between * np.abs(np.diff(segments.columns.point[near]))


def outlines_of(segments: Segments, owners: Array, capacity: int, roughness: float) -> Outlines:
    """One outline for each owner that has columns, in the owners' order; -1 owns nothing."""
    near, _ = in_order(segments, owners)
    if not segments.planar:
        near = _without_dents(segments.columns.point, near, owners, DENT * roughness)
    starts, points = run_starts(owners[near]), segments.points
    picks, valid = spaced(segments.columns.point[near], starts, capacity)
    chosen = near[picks]
    delays = segments.delays[chosen]
    middle = (delays * valid).sum(1) / valid.sum(1)
    return Outlines(
        points=points[chosen],
        valid=valid,
        time=segments.time + middle,
        delays=delays - middle[:, None],
        sensor=np.full(len(starts), segments.pose.origin),
        beam_step=np.full(len(starts), segments.step),
        ring_gap=segments.columns.range[chosen[:, 0]] * segments.sensor.ring_step * (not segments.planar),
        open_edges=segments.skyline.is_open(chosen[:, [0, -1]]) & ~_runs_on(segments, chosen, valid),
        hull=np.zeros((len(starts), 0), complex) if segments.planar else _hulls(points, owners),
        body=np.full(len(starts), np.nan, complex),
        body_std=np.zeros(len(starts)),
        usual=np.zeros((len(starts), 0)),
        road=np.zeros(len(starts), complex),
    )


def _runs_on(segments: Segments, chosen: Array, valid: Array) -> Array:
    """(T, 2): whether each outline's first, and last, side goes straight on in its cluster.

    On a grazed side the next beam gets well past the last one, but that is no edge.
    """
    columns, last = segments.columns, valid.sum(1) - 1
    inner = np.column_stack([np.minimum(SIDE_POINTS, last), np.maximum(last - SIDE_POINTS, 0)])
    ends, sectors = chosen[:, [0, -1]], round(TURN / segments.step)
    side = columns.point[ends] - columns.point[np.take_along_axis(chosen, inner, axis=1)]
    keys = segments.clusters * sectors + columns.sector
    order = np.argsort(keys, kind="stable")  # the nearest first
    beside = segments.clusters[ends] * sectors + (columns.sector[ends] + NEIGHBOURS) % sectors
    found = order[np.minimum(np.searchsorted(keys[order], beside), len(order) - 1)]
    bend = np.angle((columns.point[found] - columns.point[ends]) * side.conj())
    return ((keys[found] == beside) & (np.abs(bend) < STRAIGHT)).any(0) & (last >= SIDE_POINTS)[:, None]


def _hulls(points: Array, owners: Array) -> Array:
    """Each owner's outermost point in each of HULL_WAYS."""
    owned = np.flatnonzero(owners >= 0)
    owned = owned[np.argsort(owners[owned], kind="stable")]
    reach = pairs(HULL_WAYS) @ pairs(points[owned]).T
    starts = (run_starts(owners[owned]) + len(owned) * np.arange(len(HULL_WAYS))[:, None]).ravel()
    return points[owned[run_argmax(reach.ravel(), starts) % max(len(owned), 1)]].reshape(len(HULL_WAYS), -1).T


def _without_dents(points: Array, near: Array, owners: Array, depth: float) -> Array:
    """Where no beam met the body's edge, the nearest return lies on the bonnet or the windows."""
    for reach in (1, 1, 2, 4, 8):
        before, here, after = (near[i : len(near) - 2 * reach + i] for i in (0, reach, 2 * reach))
        if len(near) <= 2 * reach:
            break
        chord = points[after] - points[before]
        sunk = -((points[here] - points[before]) * chord.conj()).imag > depth * np.abs(chord)
        near = np.delete(near, reach + np.flatnonzero(sunk & (owners[before] == owners[after])))
    return near


def spaced(points: Array, starts: Array, capacity: int) -> tuple[Array, Array]:
    """Up to `capacity` indices into each run of points, its ends included; and which are no repeat.

    They spread along the outline rather than over the beams, so a side that few beams graze counts.
    """
    sizes = np.diff(starts, append=len(points))[:, None]
    slots = np.arange(np.clip(sizes.max(initial=2), 2, capacity))
    way = np.cumsum(np.abs(np.diff(points, prepend=points[:1])) ** ALONG + 1e-9)
    first, last = way[starts, None], way[starts[:, None] + sizes - 1]
    skipped = (
        np.searchsorted(way, first + (last - first) * slots / slots[-1] - 1e-10) - starts[:, None] - slots
    )
    skipped = np.minimum(np.maximum.accumulate(skipped, axis=1), np.maximum(sizes - len(slots), 0))
    return starts[:, None] + np.minimum(slots + np.maximum(skipped, 0), sizes - 1), slots < sizes
