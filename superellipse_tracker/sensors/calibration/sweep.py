"""Whether a sensor's point times mean what they say."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array

READINGS = ("forwards", "backwards", "none")  # as stated; against the stated order; already de-skewed
PRIOR = (0.0, -2.0, -2.0)  # log odds
SETTLED = 20.0  # a lead in log odds that ends the question
SUREST = 12.0  # log odds from one pair of scans: their surfels err together, so it takes several pairs


class SweepOrder:
    def __init__(self) -> None:
        self._log_odds = np.array(PRIOR)
        self.reading = READINGS[0]
        self.doubt = 1.0  # the probability that another one is right

    @property
    def is_settled(self) -> bool:
        return self.doubt < np.exp(-SETTLED)

    def weigh(self, log_likelihoods: Array) -> None:
        self._log_odds += log_likelihoods * SUREST / max(np.ptp(log_likelihoods), SUREST)
        self._log_odds -= self._log_odds.max()
        others = np.exp(np.sort(self._log_odds)[:-1]).sum()
        self.reading, self.doubt = READINGS[self._log_odds.argmax()], float(others / (1 + others))


def skew_times(times: Array, span: tuple[float, float], reading: str) -> Array:
    """For how long the sensor's motion is still to be undone, for each stated time of a sweep."""
    return times if reading == "forwards" else sum(span) - times if reading == "backwards" else 0 * times
