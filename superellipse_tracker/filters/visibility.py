"""The paper's visibility masks, widened to occlusion: an extent that is not seen is not learnt.

A hidden extent has a loose end. Stretching the contour at that end changes nothing that the sensor
sees, so the filter takes no information along that stretch.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array
from superellipse_tracker.filters.base import HALVES, Outlines, Probe, axes, centres
from superellipse_tracker.superellipse import visible_extents

GLANCE = 0.05  # sine of the flattest angle at which a side can be measured
ROUGH_GLANCE = 0.5  # the same for the roughest objects
RESOLVED = 3.0  # a side is seen when it looks this many times wider than the sensor's blur
MISFIT_RESOLVED = 40.0  # or than its misfit, which no number of scans averages out
PROBES = np.array([0.15, 0.4, 0.9, 1.8, 3.5, 7])  # cluster gaps beyond the outermost return
SILENT = 4.0  # deviations of the returns, by which a real outline may end short of its object
GRAZING = 7.0  # 1 / sine; on a flatter side the next return is so far on that it passes for an edge
INSET = 0.4  # cluster gaps inside the near side, since corners are round
BOTH_AXES = np.array([1, 1j])
ANTICLOCKWISE = np.array([1.0, -1.0])  # along a side in view, the end at which the outline's last point lies


@dataclass
class Boxes:
    """Around the returns of T objects, in the frames of N particles each. The last axis is length, width."""

    centres: Array  # (T, N) complex; the frames' origins
    forwards: Array  # (T, N) complex; their first axes
    low: Array  # (T, N, 2) m
    high: Array
    sensor: Array


class Sight(NamedTuple):
    """How N contours of each of T objects are seen."""

    visible: Array  # (T, N, 2)
    loose_end: Array  # (T, N, 2) the sign, along that axis, of the end that is least known
    facing: Array  # (T, N, 2) whether the sensor looks at the other end's face
    half_spans: Array  # (T, N, 2) m of the boxes
    boxes: Boxes


class Stretches(NamedTuple):
    ways: Array  # (T, N, 2) see `stretch_ways`
    hidden: Array  # (T, N, 2) whether nothing may be learnt along it


def look(states: Array, outlines: Outlines, roughness: Array, misfit: Array) -> Sight:
    """(T, N, 9), with each object's roughness and misfit: (T,) in m."""
    centre, forwards, half = centres(states), axes(states), states[..., HALVES]
    boxes = Boxes(centre, forwards, *kernels.boxes_in(centre, forwards, outlines))
    sensor = boxes.sensor.view(complex)
    reach, other_side = np.abs(sensor), 2 * half[..., ::-1]
    blur = reach * outlines.beam_step[:, None, None] + roughness[:, None, None]
    flattest = np.maximum(RESOLVED * blur, MISFIT_RESOLVED * misfit[:, None, None]) / other_side
    margins = np.minimum(np.maximum(flattest, GLANCE), ROUGH_GLANCE) * reach
    in_view = visible_extents(sensor[..., 0], half, margins)

    near_end = np.copysign(1, boxes.sensor)
    last_end = near_end[..., ::-1] * ANTICLOCKWISE
    first_open, last_open = outlines.open_edges.T[..., None, None]
    cut_end = np.where(last_open, -last_end, last_end)
    loose_end = np.where(in_view & (first_open != last_open), cut_end, -near_end)
    facing = (np.abs(boxes.sensor) > half) & (loose_end != near_end)
    return Sight(in_view & (first_open & last_open), loose_end, facing, (boxes.high - boxes.low) / 2, boxes)


def stretch_ways(forwards: Array, sight: Sight) -> Array:
    """How a centre moves as each half-extent grows by 1 m at its loose end: (T, N, 2), complex."""
    return forwards[..., None] * BOTH_AXES * sight.loose_end


def rooms(sight: Sight, probe: Probe, gap: float) -> Array:
    """How far beyond the returns each end may lie before beams show free space: (T, N, 2 axes, 2 ends).

    That is probed along the side that is nearest to the sensor. It is inf where they show none.
    """
    steps = gap * PROBES
    return np.where(probe(kernels.places_beyond(sight.boxes, steps, INSET * gap)), steps, np.inf).min(-1)


def silhouette_rooms(sight: Sight, outlines: Outlines, deviation: Array) -> Array:
    """The same from the beams that passed an open edge. The flatter they meet a side, the less they say."""
    rooms = kernels.beam_rooms(sight.boxes, outlines.beam_step, SILENT * deviation, deviation, GRAZING)
    return np.where(sight.visible[..., None], rooms, np.inf)
