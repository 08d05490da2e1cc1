"""What the kind of an object says about its particles, before an outline is fitted."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array, wrap
from superellipse_tracker.filters import seeding
from superellipse_tracker.filters.base import (
    ROUNDNESS,
    STATE_SIZE,
    VX,
    VY,
    YAW,
    YAW_RATE,
    Outlines,
    velocities,
)
from superellipse_tracker.filters.noise import Noise
from superellipse_tracker.filters.particles import Particles

ROUGH = 0.2  # see `Noise.roughness`
ELLIPSE = 0.5  # its roundness
IS_TURN = np.isin(range(STATE_SIZE), (YAW, YAW_RATE))
BESIDE_TURNS = np.outer(~IS_TURN, ~IS_TURN)  # the part of a covariance that concerns neither
WALKERS_TURNS = np.diag(0.5 * IS_TURN) ** 2  # rad, and rad/s


def constrain(particles: Particles, outlines: Outlines, noise: Noise, rides: Array, usual: float) -> None:
    """In place. `rides` says which tracks are cyclists, and `usual` is `filter.roughness`."""
    walks = np.isfinite(outlines.body)
    rough = (outlines.ring_gap > 0) & ((noise.scans > 3) & (noise.roughness(usual) > ROUGH) | rides)
    rough, rides = rough | outlines.rolls, rides | outlines.rolls
    for applies, rule in ((walks, _face_their_way), (rough, _give_up_exactness), (rides, _steer_by_course)):
        if applies.any():
            rule(particles, applies)


def _face_their_way(particles: Particles, walks: Array) -> None:
    """Legs show neither the yaw nor the size of the body above them."""
    mean, velocity = particles.mean, velocities(particles.mean)
    mean[..., YAW] = np.where(walks[:, None] & (np.abs(velocity) > 0.2), np.angle(velocity), mean[..., YAW])
    mean[walks, :, YAW_RATE] = 0
    particles.covariance[walks] = particles.covariance[walks] * BESIDE_TURNS + WALKERS_TURNS
    particles.exact[walks] = particles.measured[walks] = False


def _give_up_exactness(particles: Particles, rough: Array) -> None:
    """Fitted to the corner of a real car, a superellipse runs on to any length."""
    lapsed = particles.exact & rough[:, None]
    pointed = lapsed & (particles.mean[..., ROUNDNESS] > ELLIPSE)  # its corners lay far beyond the returns
    particles.least[pointed] = particles.views[pointed] = 0
    particles.exact[lapsed] = particles.measured[lapsed] = False
    particles.mean[lapsed, ROUNDNESS] = seeding.ROUNDNESS_PRIORS[seeding.BOX, 0]


def _steer_by_course(particles: Particles, rides: Array) -> None:
    """A bicycle or a bed points where it goes, whatever way its spokes or castors seem to."""
    velocity, doubt = velocities(particles.mean), particles.covariance[..., [VX, VY], [VX, VY]].sum(-1)
    askew = wrap(4 * (particles.mean[..., YAW] - np.angle(velocity))) / 4
    particles.mean[..., YAW] -= askew * (rides[:, None] & (np.abs(velocity) ** 2 > 9 * doubt))
