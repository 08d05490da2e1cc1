"""Simulators, and some filters, give a beam that hit nothing as a point at the limit of range."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array

EXACT, NOISY = 0.02, 0.01  # the thickness of such a shell: m without noise, and a share of its radius with it
DENSER = 4.0  # times the points of the layer within it; a round room, seen off its middle, has 2.4
FLAT_WALLS = 3.0  # it takes up more bearings than so many flat walls could
SECTOR = np.radians(1)
RING = 0.05  # of the radius; what is no taller, and all below the sensor, is a ring on the ground


class Shell:
    """It travels with the sensor, so it would pass for walls that prove the sensor to be at rest."""

    def __init__(self) -> None:
        self.radius = np.inf  # m; inf while there is none
        self._thickness = 0.0

    def holds(self, offsets: Array, squares: Array) -> Array:
        """The indices of the points on it; and learns from them. See `rays.from_sensor` for the arguments."""
        real = np.flatnonzero(squares)
        ranges = np.sqrt(squares[real] + offsets[2, real] ** 2)
        furthest = float(ranges.max(initial=0))
        if furthest > self.radius + self._thickness:
            self.radius = np.inf
        if np.isinf(self.radius) and furthest:
            for thickness in (EXACT, NOISY * furthest):
                outer = offsets[:, real[ranges > furthest - thickness]]
                inner = np.count_nonzero(ranges > furthest - 2 * thickness) - outer.shape[1]
                if outer.shape[1] > DENSER * inner and _is_round(outer, furthest, thickness):
                    self.radius, self._thickness = furthest, thickness
                    break
        return real[ranges > self.radius - self._thickness]


def _is_round(points: Array, radius: float, thickness: float) -> bool:
    x, y, z = points
    if z.max() < -thickness and np.ptp(z) < RING * radius:
        return False
    flat_wall = 2 * np.sqrt(2 * thickness / radius) + SECTOR  # rad over which its range changes no more
    return bool(len(np.unique(np.arctan2(y, x) // SECTOR)) * SECTOR > FLAT_WALLS * flat_wall)
