"""The paper's visibility masks, widened to occlusion: an extent that is not seen is not learnt.

An extent is visible when the sensor stands clear of the other axis' slab, and both edges of the outline are
open. A hidden extent has a loose end. Stretching the contour at that end changes nothing that the sensor
sees, so the filter takes no information along that stretch.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array
from superellipse_tracker.filters.base import Outline
from superellipse_tracker.filters.noise import Noise


@dataclass
class Viewing:
    glance: float = 0.05  # sine of the flattest angle at which a side can be measured
    rough_glance: float = 0.5  # the same for the roughest objects
    resolved: float = 3.0  # a side is seen when it looks this many times wider than the sensor's blur
    misfit_resolved: float = 40.0  # or than its misfit, which no number of scans averages out
    silent: float = 4.0  # deviations of the returns, by which a real outline may end short of its object
    grazing: float = 7.0  # 1 / sine; on a flatter side, the long step to the next return passes for an edge
    roomier: float = 2.5  # an end with this many times the other's room is the loose one


VIEWING = Viewing()


class Side(NamedTuple):
    """One half-extent of a contour, as a scan shows it."""

    half: float  # m that it is
    span: float  # m of it that the returns cover
    room: float  # m more that it could be, before a beam would have met it or it reaches another vehicle
    probed: float  # the same without open edges, where the next beam may have met something dark
    visible: bool
    facing: bool  # whether the sensor looks at the face of the end that is not loose
    way: complex  # towards the loose end: the one that is least known; 0 if both are hidden alike
    middle: complex  # m along it from the centre to the middle of the returns


def look(state: Array, outline: Outline, noise: Noise, surroundings: Any) -> tuple[Side, Side]:
    first, second = kernels.look(state, outline, noise.deviation, noise.shown**0.5, surroundings, VIEWING)
    return Side(*first), Side(*second)
