"""Each object's columns, reduced to the contour that faces the sensor."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array, group_maxima, indices, run_ends
from superellipse_tracker.filters.base import NO_POINTS, Outline
from superellipse_tracker.segmentation.segment import Segments

WAIST = 0.6  # m above a vehicle's lowest returns, from which a column that begins there is of its windows
SILL, CAR_HEIGHT = 0.8, 2.2  # m; what shows only between these heights is a car's windows and roof
DENT = 4.0  # times `filter.roughness`
DENT_REACHES = (1, 1, 2, 4, 8)  # columns to either side, pass by pass
HULL_WAYS = np.exp(2j * np.pi * np.arange(12) / 12)


class Picking(NamedTuple):
    capacity: int  # of an outline's points
    power: float = 0.7  # 0 would spread them over the beams, 1 along its length
    # On a grazed side the next beam gets well past the last one, but that is no edge: the side runs on.
    side_points: int = 2  # that give the direction of its end
    straight: float = 0.1  # rad; the most that it bends there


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
    # In a cloud, further returns come from the roof or through the windows.
    near = kernels.in_order(segments.columns, owners, not segments.planar)
    if segments.planar:
        return [outline for _, _, outline in _along(segments, near, owners, capacity)]
    columns, owned, outermost = segments.columns, indices(owners >= 0), near[run_ends(owners[near])].tolist()
    lowest = -group_maxima(owners[owned], -columns.bottom[owned], owners.max(initial=0) + 1)
    tops = group_maxima(owners[near], columns.height[near], len(lowest))
    roofs = (lowest > SILL) & (tops < CAR_HEIGHT)  # all that shows above a hedge
    if panelled is not None:  # windows and roof lie well within a vehicle's contour
        bottoms = columns.bottom[near]
        waists = np.maximum(lowest + WAIST, -group_maxima(owners[near], -bottoms, len(lowest)))  # one is left
        near = near[~panelled[near] | (bottoms <= waists[owners[near]])]
    found = _along(segments, _without_dents(segments, owners, near, roughness), owners, capacity)
    hulls = segments.points[kernels.outermost(segments.points, owners, HULL_WAYS)]
    for (owner, ends, outline), whole in zip(found, outermost, strict=True):
        outline.hull, outline.bottom, outline.is_roof = hulls[owner], lowest.item(owner), roofs.item(owner)
        is_cut = outline.is_roof and panelled is not None and panelled.item(ends[0])
        outline.open_edges = [
            is_open and end == last and not is_cut
            for is_open, end, last in zip(outline.open_edges, ends, whole)
        ]
    return [outline for _, _, outline in found]


def _along(
    segments: Segments, near: Array, owners: Array, capacity: int
) -> list[tuple[int, list[int], Outline]]:
    """Each owner, the first and the last of its `near` columns, and their outline."""
    found, origin, ranges = [], segments.pose.origin, segments.columns.range
    ring_step, places = (
        0 if segments.planar else segments.sensor.ring_step,
        (segments.points, segments.delays),
    )
    for owner, points, delays, middle, ends, edges in kernels.outlines_along(
        segments.skyline, near, owners, segments.clusters, *places, Picking(capacity)
    ):
        times = segments.time + middle, delays if segments.is_timed else None
        ring_gap = ring_step * ranges.item(ends[0])
        found.append(
            (owner, ends, Outline(points, *times, origin, segments.step, ring_gap, edges, NO_POINTS))
        )
    return found


def _without_dents(segments: Segments, owners: Array, near: Array, roughness: float) -> Array:
    """Where no beam met the body's edge, the nearest return lies on the bonnet, a window or a far wheel."""
    for reach in DENT_REACHES:
        near = kernels.without_dents(segments.columns.point, owners, near, reach, DENT * roughness)
    return near


def spaced(points: Array, starts: Array, capacity: int) -> tuple[Array, Array]:
    """Up to `capacity` indices into each run of points, its ends included; and which are no repeat.

    They spread along the outline rather than over the beams, so a side that few beams graze counts.
    """
    return kernels.spaced(points, starts, *Picking(capacity)[:2])
