"""How much later a sensor's scans are taken than their stamps say, by the clock of TF.

A scan that is late finds the sensor turned further than TF has it, by the delay times its rate of turn. So as
that rate changes, so does what matching adds to odometry's yaw. It also does with the turn itself, if
odometry has the wrong scale.
"""

from __future__ import annotations

import cmath

import numpy as np

SPAN = 0.5  # s between the scans that are compared, in which a rate of turn may change well
FEWEST = 12  # comparisons
SIGMAS = 4.0  # by which an offset must stand out


class StampOffset:
    def __init__(self) -> None:
        self.seconds: float | None = None  # until one has shown
        self._last: tuple[float, float, complex, complex] | None = None
        self._products, self._count = np.zeros((3, 3)), 0

    def measure(self, time: float, rate: float, heading: complex, correction: complex) -> None:
        """`rate` and `heading` are odometry's. `correction` is the turn that matching has added so far."""
        if self._last and time - self._last[0] < SPAN:
            return
        last, self._last = self._last, (time, rate, heading, correction)
        if not last or time - last[0] > 2 * SPAN:
            return
        changes = rate - last[1], cmath.phase(heading / last[2]), cmath.phase(correction / last[3])
        self._products, self._count = self._products + np.outer(changes, changes), self._count + 1
        if self._count >= FEWEST:  # least squares of the last change on the first two
            inverse = np.linalg.inv(self._products[:2, :2] + 1e-6 * np.eye(2))
            slopes = inverse @ self._products[:2, 2]
            noise = (self._products[2, 2] - slopes @ self._products[:2, 2]) / (self._count - 2)
            stands_out = slopes[0] ** 2 > SIGMAS**2 * noise * inverse[0, 0]
            self.seconds = float(slopes[0]) if stands_out else None
