"""The paper's visibility masks, widened to occlusion: an extent that is not seen is not learnt.

A hidden extent has a loose end. Stretching the contour at that end changes nothing that the sensor
sees, so the filter takes no information along that stretch.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from superellipse_tracker.arrays import Array, pairs
from superellipse_tracker.filters.base import (
    HALVES,
    STATE_SIZE,
    A,
    B,
    Outlines,
    Probe,
    X,
    Y,
    axes,
    centres,
)
from superellipse_tracker.superellipse import visible_extents

GLANCE = 0.05  # sine of the flattest angle at which a side can be measured
ROUGH_GLANCE = 0.5  # the same for the roughest objects
RESOLVED = 3.0  # a side is seen when it looks this many times wider than the sensor's blur
MISFIT_RESOLVED = 40.0  # or than its misfit, which no number of scans averages out
PROBES = np.array([0.15, 0.4, 0.9, 1.8, 3.5, 7])  # cluster gaps beyond the outermost return
SILENT = 4.0  # deviations of the returns, by which a real outline may end short of its object
GRAZING = 7.0  # 1 / sine
INSET = 0.4  # cluster gaps inside the near side, since corners are round


class Sight(NamedTuple):
    """How N contours of each of T objects are seen; the last axis is length, width."""

    visible: Array  # (T, N, 2)
    loose_end: Array  # (T, N, 2) the sign, along that axis, of the end that is least known
    facing: Array  # (T, N, 2) whether the sensor looks at the other end's face
    low: Array  # (T, N, 2) the box around the points, in the body's frame
    high: Array

    @property
    def half_spans(self) -> Array:
        return (self.high - self.low) / 2


def look(states: Array, outlines: Outlines, roughness: Array, misfit: Array | None = None) -> Sight:
    """(T, N, 9), with each object's roughness and, where known, its misfit: (T,) in m."""
    centre, to_body, half = centres(states), axes(states).conj(), states[..., HALVES]
    returns = np.column_stack([outlines.points, outlines.hull]).T
    body = (returns[..., None] - centre) * to_body
    low = np.stack([body.real.min(0), body.imag.min(0)], axis=-1)
    high = np.stack([body.real.max(0), body.imag.max(0)], axis=-1)
    sensor = (outlines.sensor[:, None] - centre) * to_body
    reach = np.abs(sensor)
    blur = reach * outlines.beam_step[:, None] + roughness[:, None]
    sines = np.clip(RESOLVED * blur[..., None] / (2 * half[..., ::-1]), GLANCE, 0.5)
    if misfit is not None:
        sines = np.maximum(
            sines, np.minimum(MISFIT_RESOLVED * misfit[:, None, None] / (2 * half[..., ::-1]), ROUGH_GLANCE)
        )
    margins = sines * reach[..., None]
    in_view = visible_extents(sensor, half, margins)

    # Along a side in view, the outline's last point lies at the end that is anticlockwise.
    last_end = np.stack([np.copysign(1, sensor.imag), -np.copysign(1, sensor.real)], axis=-1)
    first_open, last_open = (outlines.open_edges[:, i, None, None] for i in (0, 1))
    far_end = -np.copysign(1, pairs(sensor))
    cut_end = np.where(last_open, -last_end, last_end)
    loose_end = np.where(in_view & (first_open != last_open), cut_end, far_end)
    facing = (np.abs(pairs(sensor)) > half) & (loose_end == far_end)
    return Sight(in_view & first_open & last_open, loose_end, facing, low, high)


def stretches(states: Array, sight: Sight) -> Array:
    """The change of state that lengthens each half-extent by 1 m at its loose end: (T, N, 2, 9)."""
    directions = axes(states)[..., None] * np.array([1, 1j]) * sight.loose_end
    change = np.zeros((*directions.shape, STATE_SIZE))
    change[..., X], change[..., Y] = directions.real, directions.imag
    change[..., 0, A] = change[..., 1, B] = 1
    return change


def stretched(states: Array, amounts: Array, directions: Array) -> Array:
    """The states with each half-extent longer by `amounts` (T, N, 2), along `stretches`."""
    return states + (amounts[..., None, :] @ directions)[..., 0, :]


def spread(variances: Array, directions: Array) -> Array:
    """The covariance of independent stretches with these variances (T, N, 2)."""
    return (directions.swapaxes(-1, -2) * variances[..., None, :]) @ directions


def rooms(states: Array, sight: Sight, sensor: Array, probe: Probe, gap: float) -> Array:
    """How far beyond the returns each end may lie before beams show free space: (T, N, 2 axes, 2 ends).

    That is probed along the side that is nearest to the sensor. It is inf where they show none.
    """
    forwards = axes(states)
    seen_from = pairs((sensor[:, None] - centres(states)) * forwards.conj())
    inset = np.minimum(sight.half_spans, INSET * gap)
    lines = np.minimum(np.maximum(seen_from, sight.low + inset), sight.high - inset)[..., ::-1, None, None]
    steps = gap * PROBES
    ends = np.stack([sight.low[..., None] - steps, sight.high[..., None] + steps], axis=-2)
    body = ends * np.array([1, 1j])[:, None, None] + lines * np.array([1j, 1])[:, None, None]
    free = probe(centres(states)[..., None, None, None] + forwards[..., None, None, None] * body)
    return np.where(free, steps, np.inf).min(-1)


def silhouette_rooms(states: Array, sight: Sight, outlines: Outlines, deviation: Array) -> Array:
    """The same from the beams that passed an open edge. The flatter they meet a side, the less they say."""
    seen_from = pairs((outlines.sensor[:, None] - centres(states)) * axes(states).conj())
    beside = np.maximum(np.maximum(sight.low - seen_from, seen_from - sight.high), 1e-9)[..., ::-1, None]
    ahead = np.stack([seen_from - sight.low, sight.high - seen_from], axis=-1)
    reach = np.hypot(beside, ahead)
    blur = reach * outlines.beam_step[:, None, None, None] + SILENT * deviation[:, None, None, None]
    flatness = reach / beside  # the next return on a very flat side is so far on that it passes for an edge
    rooms = np.where(
        ahead > 0, blur * flatness * (1 + (flatness / GRAZING) ** 2), deviation[:, None, None, None]
    )
    return np.where(sight.visible[..., None], rooms, np.inf)
