"""One of the guided filter's particles: a hypothesis about a track's shape, and the Gaussian that follows."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.filters.base import STATE_SIZE, VX, VY, YAW, YAW_RATE
from superellipse_tracker.filters.bounds import Extent
from superellipse_tracker.filters.sizes import NO_SIZE

IS_TURN = np.isin(range(STATE_SIZE), (YAW, YAW_RATE))
BESIDE_TURNS = 1.0 * np.outer(~IS_TURN, ~IS_TURN)  # the part of a covariance that concerns neither


class Particle:
    def __init__(
        self, mean: Array, covariance: Array, exact: bool, on_course: bool, extents: Sequence[Extent]
    ) -> None:
        self.exact = exact  # whether it is taken to be a superellipse, whose extents a fit can measure
        self.on_course = on_course  # whether it is taken to point along its course, or the road
        self.extents = extents  # along its first axis, and its second
        self.size = NO_SIZE  # the posterior over the usual objects that those give
        self.manoeuvres: list[float] = []  # probabilities; none before its first prediction
        self.ways: Sequence[complex] = (0j, 0j)  # how its centre moves as each half-extent grows by 1 m
        self.visible: Sequence[bool] = (False, False)  # the last masks
        self.doubts: Sequence[float] = (0.0, 0.0)  # m^2 about the half-extents that no fit has measured
        self.weight, self.is_new = 1.0, True  # until its first fit
        self.log_lasting = 0.0  # the part of that which is renewed, not added to; see weights.py
        self.become(mean, covariance)

    def become(self, mean: Array, covariance: Array) -> None:
        x, y, self.yaw, a, b, self.roundness, vx, vy, self.yaw_rate, _, _ = mean.tolist()
        self.mean, self.covariance = mean, covariance
        self.centre, self.halves, self.velocity = complex(x, y), (a, b), complex(vx, vy)
        self.velocity_variance: float = covariance.item(VX, VX) + covariance.item(VY, VY)
        self.has_a_course: bool = vx * vx + vy * vy > 9 * self.velocity_variance

    def turn_to(self, yaw: float) -> float:
        """The least turn that lays one of its axes along that."""
        return math.remainder(yaw - self.yaw, math.pi / 2)

    def point_along(self, way: complex) -> None:
        self.mean[YAW] = self.yaw = self.yaw + self.turn_to(cmath.phase(way))

    def stop_turning(self, deviation: float) -> None:
        """Leaves so much doubt about the yaw, in rad; and as much about its rate, in rad/s."""
        self.mean[YAW_RATE] = self.yaw_rate = 0.0
        self.covariance *= BESIDE_TURNS
        self.covariance[YAW, YAW] = self.covariance[YAW_RATE, YAW_RATE] = deviation**2
