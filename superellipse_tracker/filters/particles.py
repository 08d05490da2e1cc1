"""The guided filter's particles: N weighted hypotheses about the shape of each of T tracks."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array, Table

SAME_SHAPE = (0.15, 0.4)  # rad, and the logarithm of the ratio of two extents


@dataclass
class Particles(Table):
    mean: Array  # (T, N, 9)
    covariance: Array  # (T, N, 9, 9)
    manoeuvres: Array  # (T, N, K) probabilities
    exact: Array  # (T, N) whether the object is taken to be a superellipse, whose extents a fit can measure
    fresh: Array  # (T, N) whether it has yet to be fitted
    measured: Array  # (T, N, 2) whether a fit has done so
    least: Array  # (T, N, 2) m; bounds on the half-extents, 0 before the first view
    most: Array
    views: Array  # (T, N, 2, 2) see `Bounds`
    choice: Array  # (T, N) see `Sizes`
    classes: Array  # (T, N, C) the same
    doubt: Array  # (T, N, 2) m^2 about the half-extents, over all choices
    roomier: Array  # (T, N, 2) the sign of the end that has far more room beyond it, or 0
    log_prior: Array  # (T, N) of the particle's size and orientation
    log_fit: Array  # (T, N) the log likelihood of the outlines so far; -inf for one that sleeps
    log_weight: Array  # (T, N)

    @property
    def awake(self) -> Array:
        """One that sleeps has no weight and costs no fit, until a newcomer takes its place."""
        return self.log_fit > -np.inf

    @property
    def leaders(self) -> tuple[Array, Array]:
        """An index that picks each track's strongest."""
        return np.arange(len(self.mean)), self.log_weight.argmax(1)


def merged(particles: Particles, weights: Array, loose_end: Array, doubt: Array) -> tuple[Array, Array]:
    """One Gaussian per track, with each particle described like the strongest.

    Its mean is over those that agree with the strongest on the yaw, since a shape between two
    orientations would be neither. Its covariance is over all, with the `doubt` about unseen sides.
    """
    return kernels.merged(particles.mean, particles.covariance, weights, loose_end, doubt, *SAME_SHAPE)
