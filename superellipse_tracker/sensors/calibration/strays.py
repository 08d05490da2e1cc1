"""How often a sensor shows scenery where its beams had passed."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array

TOLERABLE = np.array([0.02, 0.1])  # the rates at which an unsure, and a sure, sign counts half
BEST_WORTH = np.array([0.6, 1])  # of the same; a beam that stays silent may have met something dark
MEMORY = 300  # columns; so a scan that is misplaced as a whole is distrusted at once


class Strays:
    """Dark walls come and go for one laser and not for another, and a poorly located scan strays all over."""

    def __init__(self) -> None:
        self._set(TOLERABLE / 2)

    def measure(self, signs: Array) -> None:
        """`signs` are 0, 1 or 2 as in `worth`, for columns of the scenery."""
        self._set((MEMORY * self._rates + np.bincount(signs, minlength=3)[1:]) / (MEMORY + len(signs)))

    def _set(self, rates: Array) -> None:
        # Of no sign, an unsure sign and a sure one that a place was free: the probability that it was.
        self._rates, self.worth = rates, np.concatenate([[0], BEST_WORTH / (1 + (rates / TOLERABLE) ** 2)])
