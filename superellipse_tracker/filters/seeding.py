"""New particles from an outline alone: each is a box in one orientation, or a rhombus."""

from __future__ import annotations

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array
from superellipse_tracker.classes import CLASSES, UNKNOWN
from superellipse_tracker.config import FilterConfig
from superellipse_tracker.filters.base import HALVES, ROUNDNESS, STATE_SIZE, YAW, Outlines, X, Y
from superellipse_tracker.filters.bounds import UNBOUNDED
from superellipse_tracker.filters.motion import VIGOUR
from superellipse_tracker.filters.particles import Particles

# The kinds of seed: a usual object along the best box; a superellipse along it; a usual object along
# its course, or the road; and a rhombus, whose axes are the box's diagonals.
BOX, EXACT_BOX, COURSE, RHOMBUS = range(4)
EXACT = np.array([False, True, False, True])
ROUNDNESS_PRIORS = np.array([[0.22, 0.12], [0.3, 0.2], [0.22, 0.12], [0.7, 0.2]])  # 1 / exponent: mean, std
RHOMBUS_VIEWS = np.array([[10.0, 0], [10.0, 0]])  # its corners bear out its least extents; see `Bounds`
TRIED_YAWS = np.linspace(0, np.pi / 2, 18, endpoint=False)
STRAY = 10.0  # deviations; a return further from a box counts no more against it
INDEPENDENT = np.eye(STATE_SIZE)
YAW_STD = 0.15  # rad


def box_yaws(outlines: Outlines, roughness: Array) -> Array:
    """The yaw, within a quarter turn, of the box around all returns whose near sides hug the outline best."""
    return TRIED_YAWS[kernels.box_gaps(outlines, TRIED_YAWS, STRAY * roughness).argmin(1)]


def seeds(
    outlines: Outlines, kinds: Array, courses: Array, roughness: Array, config: FilterConfig
) -> Particles:
    """(T, N) particles of those kinds that hug the returns, and stand still. `courses` (T, N) are in rad."""
    chord = np.angle(outlines.points[:, -1] - outlines.points[:, 0])[:, None]
    rhombus = kinds == RHOMBUS
    yaw = np.where(rhombus, chord, np.where(kinds == COURSE, courses, box_yaws(outlines, roughness)[:, None]))
    # The outline's ends are two opposite corners of a rhombus, and the point furthest from them a third.
    mean = kernels.boxes_at(outlines, yaw, rhombus, config.roughness)
    deviation = np.zeros(mean.shape)
    mean[..., ROUNDNESS], deviation[..., ROUNDNESS] = ROUNDNESS_PRIORS.T[:, kinds]
    if not config.learn_exponent:
        mean[..., ROUNDNESS], deviation[..., ROUNDNESS] = 1 / config.exponent, 0
    deviation[..., X] = deviation[..., Y] = mean[..., HALVES].max(-1) + 3 * roughness[:, None]
    deviation[..., YAW] = YAW_STD
    return Particles(
        mean=mean,
        covariance=deviation[..., None] ** 2 * INDEPENDENT,
        manoeuvres=np.full((*kinds.shape, len(VIGOUR)), 1 / len(VIGOUR)),
        exact=EXACT[kinds],
        fresh=np.ones(kinds.shape, bool),
        measured=np.zeros((*kinds.shape, 2), bool),
        least=mean[..., HALVES] * rhombus[..., None],
        most=np.full((*kinds.shape, 2), UNBOUNDED),
        views=rhombus[..., None, None] * RHOMBUS_VIEWS,
        choice=np.full(kinds.shape, UNKNOWN),
        classes=np.zeros((*kinds.shape, len(CLASSES))),
        doubt=np.zeros((*kinds.shape, 2)),
        roomier=np.zeros((*kinds.shape, 2)),
        log_prior=np.zeros(kinds.shape),
        log_fit=np.zeros(kinds.shape),
        log_weight=np.zeros(kinds.shape),
    )
