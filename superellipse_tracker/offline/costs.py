"""What each sighting says of an object's x, y and yaw: the information and the gradient of a cost."""

from __future__ import annotations

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array, pairs
from superellipse_tracker.classes import TRAITS
from superellipse_tracker.config import Config
from superellipse_tracker.filters import measurement
from superellipse_tracker.filters.base import HALVES, ROUNDNESS, STATE_SIZE, YAW, centres
from superellipse_tracker.filters.measurement import LIKELIHOOD
from superellipse_tracker.filters.noise import Noise
from superellipse_tracker.filters.proposal import ROOF_STD
from superellipse_tracker.offline.notes import outline_in
from superellipse_tracker.offline.shapes import Shape

GUESSED_YAW = 0.5  # rad
TAIL = 4.0  # degrees of freedom; a whole sighting may be wrong


def of_outlines(
    rows: Array, poses: Array, velocities: Array, shape: Shape, slack: float, config: Config
) -> tuple[Array, Array]:
    """The information (N, 3, 3) and gradient (N, 3) of each outline's cost, as the filter has it."""
    noise, state = Noise(config.filter.roughness), np.zeros(STATE_SIZE)
    noise.shown, state[HALVES], state[ROUNDNESS] = (
        np.median(rows["misfit"]) ** 2,
        shape.halves,
        shape.roundness,
    )
    information, gradient = np.empty((len(rows), 3, 3)), np.empty((len(rows), 3))
    for n, (outline, velocity) in enumerate(zip(map(outline_in, rows), velocities)):
        outline.points, state[: YAW + 1] = outline.points - velocity * outline.delays, poses[n]
        seen = measurement.observation(outline, noise, TRAITS[shape.kind])
        _, slope, curvature = kernels.linearise(state, seen, slack, LIKELIHOOD)
        information[n], gradient[n] = curvature[:3, :3], slope[:3]
        if outline.is_roof and TRAITS[shape.kind].has_panels:
            information[n] = np.diag([1, 1, 0]) / ROOF_STD**2
            gradient[n] = information[n] @ (poses[n] - [*pairs(outline.hull.mean()), 0])
    return information, gradient


def of_bodies(rows: Array, poses: Array, config: Config) -> tuple[Array, Array]:
    """A person is not rigid: the middle between the legs, or the first pass's centre, is all there is."""
    legs = np.isfinite(rows["body"])
    offsets = poses[:, :2] - pairs(np.where(legs, rows["body"], centres(rows["mean"])))
    weights = 1 / np.where(legs, rows["body_std"], 0.05 + config.filter.roughness) ** 2
    return weights[:, None, None] * np.diag([1.0, 1, 0]), weights[:, None] * np.pad(offsets, ((0, 0), (0, 1)))


def vague(config: Config) -> Array:
    """The information of a mere guess at a pose."""
    return np.diag([config.segmentation.cluster_gap**-2] * 2 + [GUESSED_YAW**-2])


def trusted(information: Array, gradient: Array, slack: float, config: Config) -> tuple[Array, Array]:
    """Each cost counts less, the further it would move its pose."""
    surprise = (gradient * np.linalg.solve(information + vague(config), gradient[..., None])[..., 0]).sum(1)
    trust = 1 / (1 + surprise / (TAIL * (1 + slack / config.filter.roughness**2)))
    return trust[:, None, None] * information, trust[:, None] * gradient
