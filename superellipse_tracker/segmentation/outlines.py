"""Each object's columns, reduced to the contour that faces the sensor."""

from __future__ import annotations

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array, group_maxima, indices, run_ends, run_starts, some
from superellipse_tracker.filters.base import Outline
from superellipse_tracker.segmentation.rays import TURN
from superellipse_tracker.segmentation.segment import Segments

WAIST = 0.6  # m above a vehicle's lowest returns, from which a column that begins there is of its windows
SILL, CAR_HEIGHT = 0.8, 2.2  # m; what shows only between these heights is a car's windows and roof
DENT = 4.0  # times `filter.roughness`
DENT_REACHES = (1, 1, 2, 4, 8)  # columns to either side, pass by pass
HULL_WAYS = np.exp(2j * np.pi * np.arange(12) / 12)
ALONG = 0.7  # 0 would spread an outline's points over the beams, 1 along its length
STRAIGHT = 0.1  # rad; the most that a side bends where it runs on
SIDE_POINTS = 2  # of an outline, that give the direction of its end


def in_order(segments: Segments, owners: Array) -> tuple[Array, Array]:
    """The nearest owned column in each direction, by owner and anticlockwise; and their angles."""
    # In a cloud, further returns come from the roof or through the windows.
    return kernels.in_order(segments.columns, owners, not segments.planar)


def outlines_of(
    segments: Segments,
    owners: Array,
    capacity: int,
    roughness: float,
    panelled: Array | None = None,
) -> list[Outline]:
    """One outline for each owner that has columns, in the owners' order; -1 owns nothing.

    `panelled` says which of a cloud's are of a vehicle.
    """
    near, _ = in_order(segments, owners)
    outermost = near[run_ends(owners[near])]
    lowest = (
        np.zeros(owners.max(initial=0) + 1)
        if segments.planar
        else _lowest(segments, owners, indices(owners >= 0))
    )
    roofs = np.zeros(len(owners), bool)
    if panelled is not None:
        tops = group_maxima(owners[near], segments.columns.height[near], len(lowest))
        roofs = ((lowest > SILL) & (tops < CAR_HEIGHT))[owners]  # all that shows above a hedge
        near = near[~panelled[near] | _below_the_waist(segments, owners, near)]
    if not segments.planar:
        near = _without_dents(segments, owners, near, roughness)
    starts, points = run_starts(owners[near]), segments.points
    picks, valid = spaced(segments.columns.point[near], starts, capacity)
    chosen = near[picks]
    ends, counts = chosen[:, [0, -1]], valid.sum(1)
    delays = segments.delays[chosen]
    middle = (delays * valid).sum(1) / counts
    rings = segments.columns.range[chosen[:, 0]] * (0 if segments.planar else segments.sensor.ring_step)
    edges = segments.skyline.is_open(ends) & ~_runs_on(segments, chosen, ends, counts)
    edges &= ends == outermost
    if panelled is not None:
        edges &= ~(roofs & panelled)[ends]
    is_timed = some(delays)
    rows = owners[ends[:, 0]]
    hulls = points[chosen[:, :0] if segments.planar else kernels.outermost(points, owners, HULL_WAYS)[rows]]
    numbers = counts, segments.time + middle, rings, edges, roofs[ends[:, 0]], lowest[rows]
    return [
        Outline(
            near[:count],
            time,
            late[:count] if is_timed else None,
            segments.pose.origin,
            segments.step,
            ring_gap,
            is_open,
            hull,
            is_roof,
            bottom=bottom,
        )
        for near, late, hull, count, time, ring_gap, is_open, is_roof, bottom in zip(
            points[chosen], delays - middle[:, None], hulls, *(column.tolist() for column in numbers)
        )
    ]


def _lowest(segments: Segments, owners: Array, among: Array) -> Array:
    """For each owner, the m above the ground of the lowest return `among` these columns."""
    return -group_maxima(owners[among], -segments.columns.bottom[among], owners.max(initial=0) + 1)


def _below_the_waist(segments: Segments, owners: Array, near: Array) -> Array:
    """Windows and roof lie well within a vehicle's contour."""
    return segments.columns.bottom[near] < _lowest(segments, owners, near)[owners[near]] + WAIST


def _without_dents(segments: Segments, owners: Array, near: Array, roughness: float) -> Array:
    """Where no beam met the body's edge, the nearest return lies on the bonnet, a window or a far wheel."""
    for reach in DENT_REACHES:
        near = kernels.without_dents(segments.columns.point, owners, near, reach, DENT * roughness)
    return near


def _runs_on(segments: Segments, chosen: Array, ends: Array, counts: Array) -> Array:
    """(T, 2): whether each outline's first, and last, side goes straight on in its cluster.

    On a grazed side the next beam gets well past the last one, but that is no edge.
    """
    rows, inner = np.arange(len(chosen)), np.empty_like(ends)
    inner[:, 0] = chosen[rows, np.minimum(SIDE_POINTS, counts - 1)]
    inner[:, 1] = chosen[rows, np.maximum(counts - 1 - SIDE_POINTS, 0)]
    sectors = round(TURN / segments.step)
    straight = kernels.runs_on(segments.columns, segments.clusters, ends, inner, sectors, STRAIGHT)
    return straight & (counts > SIDE_POINTS)[:, None]


def spaced(points: Array, starts: Array, capacity: int) -> tuple[Array, Array]:
    """Up to `capacity` indices into each run of points, its ends included; and which are no repeat.

    They spread along the outline rather than over the beams, so a side that few beams graze counts.
    """
    return kernels.spaced(points, starts, capacity, ALONG)
