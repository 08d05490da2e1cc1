"""The paper's visibility masks, widened to occlusion: an extent that is not seen is not learnt.

An extent is visible when the sensor stands clear of the other axis' slab, and both edges of the outline are
open. A hidden extent has a loose end. Stretching the contour at that end changes nothing that the sensor
sees, so the filter takes no information along that stretch.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array
from superellipse_tracker.filters.base import Outline
from superellipse_tracker.filters.noise import Noise

GLANCE = 0.05  # sine of the flattest angle at which a side can be measured
ROUGH_GLANCE = 0.5  # the same for the roughest objects
RESOLVED = 3.0  # a side is seen when it looks this many times wider than the sensor's blur
MISFIT_RESOLVED = 40.0  # or than its misfit, which no number of scans averages out
SILENT = 4.0  # deviations of the returns, by which a real outline may end short of its object
GRAZING = 7.0  # 1 / sine; on a flatter side, the long step to the next return passes for an edge
ROOMIER = 2.5  # an end with this many times the other's room is the loose one

# Of one axis: its direction; the half-extent; the lowest and the highest return, and the sensor, in m from
# the centre; and the room beyond those returns that probes have found.
Axis = tuple[complex, float, float, float, float, float, float]


class Side(NamedTuple):
    """One half-extent of a contour, as a scan shows it."""

    half: float  # m that it is
    span: float  # m of it that the returns cover
    room: float  # m more that it could be, before a beam would have met it or it reaches another vehicle
    probed: float  # the same without open edges, where the next beam may have met something dark
    stride: float  # m from its last return to where the next beam would meet it, if that got past
    visible: bool
    facing: bool  # whether the sensor looks at the face of the end that is not loose
    way: complex  # towards the loose end: the one that is least known; 0 if both are hidden alike
    middle: complex  # m along it from the centre to the middle of the returns


def look(state: Array, outline: Outline, noise: Noise, surroundings: Any) -> tuple[Side, Side]:
    first, second = kernels.axes_of(state, outline, surroundings)
    reach, deviation = math.hypot(first[4], second[4]), noise.deviation
    blur = max(RESOLVED * (reach * outline.beam_step + deviation), MISFIT_RESOLVED * noise.shown**0.5)
    return (
        _side(first, second, math.copysign(1, second[4]), reach, blur, outline, deviation),
        _side(second, first, -math.copysign(1, first[4]), reach, blur, outline, deviation),
    )


def _side(
    axis: Axis, other: Axis, last_end: float, reach: float, blur: float, outline: Outline, deviation: float
) -> Side:
    """If the side is in view, the outline's last point lies at its `last_end`."""
    direction, half, low, high, sensor, below, above = axis
    _, other_half, other_low, other_high, across, _, _ = other
    first_open, last_open = outline.open_edges
    near_end, probed = math.copysign(1, sensor), (below + above) / 2
    in_view = abs(across) > other_half + reach * min(max(blur / (2 * half), GLANCE), ROUGH_GLANCE)
    visible, loose_end = in_view and first_open and last_open, -near_end
    beside, ahead = max(other_low - across, across - other_high, 1e-9), max(sensor - low, high - sensor)
    is_open = last_open if last_end != near_end else first_open
    stride = (ahead**2 + beside**2) / beside * outline.beam_step if is_open else math.inf
    if visible:
        below = min(below, _beam_room(sensor - low, beside, outline.beam_step, deviation))
        above = min(above, _beam_room(high - sensor, beside, outline.beam_step, deviation))
    elif in_view:  # an end that is behind an occluder
        loose_end = last_end * (first_open - last_open)
    loose_end = 1 if above > ROOMIER * below else -1 if below > ROOMIER * above else loose_end
    facing = abs(sensor) > half and loose_end == -near_end
    room, way, middle = (below + above) / 2, direction * loose_end, direction * (low + high) / 2
    return Side(half, (high - low) / 2, room, probed, stride, visible, facing, way, middle)


def _beam_room(ahead: float, beside: float, step: float, deviation: float) -> float:
    """How far a side may run on from a return so far from the sensor, before the next beam would meet it."""
    if ahead <= 0:
        return deviation
    reach = math.hypot(ahead, beside)
    return (reach * step + SILENT * deviation) * reach / beside * (1 + (reach / beside / GRAZING) ** 2)
