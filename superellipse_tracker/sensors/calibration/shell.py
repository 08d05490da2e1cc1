"""Simulators, and some filters, give a beam that hit nothing as a point at the limit of range."""

from __future__ import annotations

import math

import numpy as np

from superellipse_tracker.arrays import Array, indices

EXACT, NOISY = 0.02, 0.01  # the thickness of such a shell: m without noise, and a share of its radius with it
DENSER = 4.0  # times the points of the layer within it; a round room, seen off its middle, has 2.4
FLAT_WALLS = 3.0  # it takes up more bearings than so many flat walls could
SECTOR = math.radians(1)
FEWEST = 10  # points; so few make no shell
NO_INDICES = np.zeros(0, int)
RING = 0.05  # of the radius; what is no taller, and all below the sensor, is a ring on the ground


class Shell:
    """It travels with the sensor, so it would pass for walls that prove the sensor to be at rest."""

    def __init__(self) -> None:
        self.radius = np.inf  # m; inf while there is none
        self._thickness = 0.0

    def holds(self, offsets: Array, ranges: Array) -> Array:
        """The indices of the points on it; and learns from them. See `rays.from_sensor` for the arguments."""
        furthest = float(ranges.max(initial=0))
        if furthest > self.radius + self._thickness:
            self.radius = np.inf
        if self.radius == np.inf:
            self._look_for(offsets, ranges, furthest)
        return indices(ranges > max(self.radius - self._thickness, 0)) if self.radius < np.inf else NO_INDICES

    def _look_for(self, offsets: Array, ranges: Array, furthest: float) -> None:
        far = indices(ranges > max(furthest - 2 * max(EXACT, NOISY * furthest), 0))
        if len(far) <= FEWEST:
            return
        for thickness in (EXACT, NOISY * furthest):
            outer = far[ranges[far] > furthest - thickness]
            inner = np.count_nonzero(ranges[far] > furthest - 2 * thickness) - len(outer)
            if len(outer) > DENSER * inner and _is_round(offsets[:, outer], furthest, thickness):
                self.radius, self._thickness = furthest, thickness
                return


def _is_round(points: Array, radius: float, thickness: float) -> bool:
    x, y, z = points
    flat_wall = 2 * math.sqrt(2 * thickness / radius) + SECTOR  # rad over which its range changes no more
    needed = FLAT_WALLS * flat_wall / SECTOR
    if len(z) <= needed or z.max() < -thickness and np.ptp(z) < RING * radius:
        return False
    return bool(len(np.unique(np.arctan2(y, x) // SECTOR)) > needed)
