"""One of the guided filter's particles: a hypothesis about a track's shape, and the Gaussian that follows."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from superellipse_tracker.arrays import Array, wrap
from superellipse_tracker.filters.base import ROUNDNESS, STATE_SIZE, VX, VY, YAW, YAW_RATE, A, B, X, Y
from superellipse_tracker.filters.bounds import Extent
from superellipse_tracker.filters.sizes import NO_SIZE, Size

IS_TURN = np.isin(range(STATE_SIZE), (YAW, YAW_RATE))
BESIDE_TURNS = 1.0 * np.outer(~IS_TURN, ~IS_TURN)  # the part of a covariance that concerns neither


@dataclass(eq=False)
class Particle:
    mean: Array  # (11,)
    covariance: Array
    manoeuvres: list[float]  # probabilities
    exact: bool  # whether the object is taken to be a superellipse, whose extents a fit can measure
    on_course: bool  # whether it is taken to point along its course, or the road
    extents: Sequence[Extent]  # along its first axis, and its second
    size: Size = NO_SIZE  # the posterior that those give
    ways: Sequence[complex] = (0j, 0j)  # how its centre moves as each half-extent grows by 1 m
    visible: Sequence[bool] = (False, False)  # the last scan's masks
    cost: float = 0.0  # of the last fit
    log_evidence: float | None = None  # of the last outline; None if the prior for that was vague
    log_fit: float = 0.0  # the log likelihood of the outlines so far, against the best particle's
    log_prior: float = 0.0  # of its size and orientation
    weight: float = 1.0

    @property
    def centre(self) -> complex:
        return complex(self.mean.item(X), self.mean.item(Y))

    @property
    def halves(self) -> tuple[float, float]:
        return self.mean.item(A), self.mean.item(B)

    @property
    def doubts(self) -> list[float]:
        """m^2 about the half-extents, where no fit has measured them."""
        return [0.0 if extent.measured else doubt for extent, doubt in zip(self.extents, self.size.variances)]

    @property
    def velocity(self) -> complex:
        return complex(self.mean.item(VX), self.mean.item(VY))

    @property
    def velocity_variance(self) -> float:
        return self.covariance.item(VX, VX) + self.covariance.item(VY, VY)

    @property
    def has_a_course(self) -> bool:
        return abs(self.velocity) ** 2 > 9 * self.velocity_variance

    @property
    def learns_roundness(self) -> bool:
        return self.covariance.item(ROUNDNESS, ROUNDNESS) > 0

    def is_like(self, yaw: float, exact: bool, within: float) -> bool:
        """A quarter turn describes the same shape."""
        return self.exact == exact and abs(math.sin(2 * (self.mean.item(YAW) - yaw))) < 2 * within

    def trust_its_fit(self) -> None:
        for extent, half, visible in zip(self.extents, self.halves, self.visible):
            if visible:
                extent.least = extent.most = half

    def give_up_exactness(self) -> None:
        self.exact = self.extents[0].measured = self.extents[1].measured = False

    def point_along(self, way: complex) -> None:
        """With whichever axis is nearer to that."""
        self.mean[YAW] -= wrap(4 * (self.mean.item(YAW) - cmath.phase(way))) / 4

    def stop_turning(self, deviation: float) -> None:
        """Leaves so much doubt about the yaw, in rad; and as much about its rate, in rad/s."""
        self.mean[YAW_RATE], self.covariance = 0, self.covariance * BESIDE_TURNS
        self.covariance[YAW, YAW] = self.covariance[YAW_RATE, YAW_RATE] = deviation**2
