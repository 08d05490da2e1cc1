"""How much faster a sensor turns than its odometry says, as wheels that slip make it."""

from __future__ import annotations

import cmath

MATCHING_NOISE = 0.004  # rad by which a scan's located yaw may differ from the last one's by chance


class Slippage:
    """A sweep that is de-skewed by a wrong rate of turn is bent, and its far walls seem to move."""

    def __init__(self) -> None:
        self.rate = 0.0  # rad/s
        self.is_measured = False
        self._last: tuple[float, complex] | None = None

    def measure(self, time: float, correction: complex, middle: float, located: bool) -> None:
        """`correction` turns odometry's frame into the scene, by a scan that was de-skewed with `rate`.

        Matching fixes the yaw at the `middle` of the sweep, in s from its stamp. Taken there, it does
        not depend on `rate`, which therefore cannot feed on itself. A scan that had nothing to be `located`
        by only starts the count afresh.
        """
        now = time, correction * cmath.exp(1j * self.rate * middle)
        if self._last and located:
            turn = cmath.phase(now[1] / self._last[1])
            self.rate = turn**3 / (turn**2 + MATCHING_NOISE**2) / (time - self._last[0])
            self.is_measured = True
        self._last = now
