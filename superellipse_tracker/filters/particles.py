"""The guided filter's particles: N weighted hypotheses about the shape of each of T tracks."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from superellipse_tracker.arrays import Array, Table
from superellipse_tracker.filters.base import YAW, quarter_turned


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
    log_fit: Array  # (T, N) the log likelihood of the outlines so far
    log_weight: Array  # (T, N)

    @property
    def leading(self) -> Particles:
        """Each track's strongest: (T, ...)."""
        return self[np.arange(len(self.mean)), self.log_weight.argmax(1)]


def merged(mean: Array, covariance: Array, weights: Array) -> tuple[Array, Array]:
    """One Gaussian per track, with each particle described like the strongest.

    Its mean is over those that agree with the strongest on the yaw, since a shape between two
    orientations would be neither. Its covariance is over all.
    """
    yaw = mean[np.arange(len(mean)), weights.argmax(1), YAW][:, None]
    quarters = np.rint((yaw - mean[..., YAW]) / (np.pi / 2)).astype(int)
    mean, covariance = quarter_turned(mean, covariance, quarters)
    leader = mean[np.arange(len(mean)), weights.argmax(1)][:, None]
    alike = (
        weights
        * (np.abs(mean[..., YAW] - yaw) < 0.15)
        * (np.abs(np.log(mean[..., 3:5] / leader[..., 3:5])).max(-1) < 0.4)
    )
    average = (alike[..., None] * mean).sum(1) / alike.sum(1, keepdims=True)
    offsets = mean - average[:, None]
    scatter = (weights[..., None] * offsets).swapaxes(1, 2) @ offsets
    return average, (weights[..., None, None] * covariance).sum(1) + scatter
