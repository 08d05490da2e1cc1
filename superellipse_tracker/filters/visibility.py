"""The paper's visibility masks, widened to occlusion: an extent that is not seen is not learnt.

An extent is visible when the sensor stands clear of the other axis' slab, and both edges of the outline are
open. A hidden extent has a loose end. Stretching the contour at that end changes nothing that the sensor
sees, so the filter takes no information along that stretch.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array
from superellipse_tracker.filters.base import Outlines, Probe
from superellipse_tracker.filters.noise import Noise

PROBES = np.array([0.15, 0.4, 0.9, 1.8, 3.5, 7])  # cluster gaps beyond the outermost return
INSET = 0.4  # cluster gaps inside the near side, since corners are round


@dataclass
class Viewing:
    probes: Array  # m
    inset: float  # m
    glance: float = 0.05  # sine of the flattest angle at which a side can be measured
    rough_glance: float = 0.5  # the same for the roughest objects
    resolved: float = 3.0  # a side is seen when it looks this many times wider than the sensor's blur
    misfit_resolved: float = 40.0  # or than its misfit, which no number of scans averages out
    silent: float = 4.0  # deviations of the returns, by which a real outline may end short of its object
    grazing: float = 7.0  # 1 / sine; on a flatter side, the long step to the next return passes for an edge


@dataclass
class Sight:
    """How N contours of each of T objects are seen. All are (T, N, 2), for the length and the width."""

    visible: Array
    loose_end: Array  # the sign, along that axis, of the end that is least known
    facing: Array  # whether the sensor looks at the other end's face
    middles: Array  # m from the centre to the middle of the box around the returns
    half_spans: Array  # m of that box
    directions: Array  # complex; of the axes
    edge_rooms: Array  # (T, N, 2, 2 ends) m beyond the box to the beam that passed an open edge, or inf
    probes: Array  # (T, N, 2, 2 ends, P) complex; places ever further beyond the box


@dataclass
class Stretches:
    ways: Array  # (T, N, 2) complex; how a centre moves as each half-extent grows by 1 m at its loose end
    hidden: Array  # (T, N, 2) whether nothing may be learnt along it


def look(states: Array, outlines: Outlines, noise: Noise, gap: float) -> Sight:
    viewing = Viewing(gap * PROBES, gap * INSET)
    return Sight(*kernels.look(states, outlines, np.sqrt(noise.total), np.sqrt(noise.shown), viewing))


def probed_rooms(sight: Sight, probe: Probe | None, gap: float) -> Array:
    """How far beyond the returns each end may lie before beams show free space; inf where they show none."""
    if probe is None:
        return np.full(sight.edge_rooms.shape, np.inf)
    return np.where(probe(sight.probes), gap * PROBES, np.inf).min(-1)
