"""Rigid motions of the plane, and how a sensor moves."""

from __future__ import annotations

import cmath
from typing import Any, NamedTuple

import numpy as np

from superellipse_tracker.arrays import Array


class Pose(NamedTuple):
    """Takes a point p to origin + turn * p."""

    origin: complex = 0j
    turn: complex = 1 + 0j  # of length 1

    @property
    def yaw(self) -> float:
        return cmath.phase(self.turn)

    @property
    def inverse(self) -> Pose:
        back = self.turn.conjugate()
        return Pose(-self.origin * back, back)

    @property
    def matrix(self) -> Array:
        """4 x 4."""
        (x, y), (cos, sin) = ((part.real, part.imag) for part in self)
        return np.array([[cos, -sin, 0, x], [sin, cos, 0, y], [0, 0, 1, 0], [0, 0, 0, 1]])

    def apply(self, points: Any) -> Any:
        return self.origin + self.turn * points

    def after(self, other: Pose) -> Pose:
        turn = self.turn * other.turn
        return Pose(self.apply(other.origin), turn / abs(turn))

    def offset_to(self, other: Pose) -> Array:
        """The x, y and yaw by which it must be `moved` to become the other."""
        shift = other.origin - self.origin
        return np.array([shift.real, shift.imag, cmath.phase(other.turn / self.turn)])

    def moved(self, x: float, y: float, yaw: float) -> Pose:
        """Shifted, and turned about its own origin."""
        return Pose(self.origin + complex(x, y), self.turn * cmath.exp(1j * yaw))


class Twist(NamedTuple):
    velocity: complex = 0j  # m/s
    yaw_rate: float = 0.0  # rad/s


class Lift(NamedTuple):
    """The other three degrees of freedom: what a scan's z lacks, as a plane through the sensor's place.

    Errors of pitch and roll are small angles, so they shear the scan rather than turn it.
    """

    height: float = 0.0  # m
    slope: complex = 0j  # the gradient, along the scan's own axes

    def at(self, offsets: Any) -> Any:
        return self.height + (offsets * self.slope.conjugate()).real


class Motion(NamedTuple):
    """A sensor's, as expected before its scan is located; along the tracking frame's axes."""

    twist: Twist  # over the ground, since its last scan
    skew: Array  # (6,) the twist within the sweep that the points are not yet corrected for
    period: float  # s since its last scan
