"""How far each track's returns lie from its contour, learnt from the residuals."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array, Table, clipped
from superellipse_tracker.filters.base import Outlines

SMALLEST = 0.002  # m
LEARNING_RATE = 0.5  # per scan with enough points
CALMING = 0.3  # of that rate, for a rough object: legs look smooth whenever they pass each other
LASTING = 0.04  # the same for the long-term mean
ROUGH = 1.5  # times `filter.roughness`
UNSEEN = 3.0  # the same; how rough an object may be that shows one flat side
OUTLIER_SIGMAS = 3.0  # no residual counts for more
LAG_SIGMAS = 2.0
LAG_POINTS = 3  # fewer outside the contour are strays


@dataclass
class Noise(Table):
    white: Array  # m^2 that each return has to itself
    misfit: Array  # m^2 that neighbours share, because the object is no superellipse
    shown: Array  # m^2 of misfit that scans have shown, without the first guess
    lasting: Array  # m^2; the mean of that over the last seconds, and so over other views
    scans: Array  # that it was learnt from
    lag: Array  # m by which the last fit missed the outline as a whole

    @classmethod
    def first(cls, count: int, roughness: float) -> Noise:
        return cls(
            np.full(count, roughness**2 / 2),
            np.full(count, roughness**2 / 2),
            *np.zeros((4, count)),
        )

    @property
    def total(self) -> Array:
        return self.white + self.misfit

    def roughness(self, usual: float) -> Array:
        """How far the object is from any superellipse, as a share of a usual one's variance.

        Few returns pass much of their misfit off as white noise, so part of that counts too.
        """
        return (np.maximum(self.misfit, self.lasting) + self.white / 8) / usual**2

    def learnt(self, residuals: Array, outlines: Outlines, inset: Array, roughness: float) -> Noise:
        """Moves towards what one scan's residuals (T, M) show, as far as their number allows.

        The fit depends on this noise, so its own faults must not come back as more of it. The residuals
        hold the `inset` where the contour could not make room for it, and that is taken out. And no object
        is much rougher than its returns are against a straight line, wherever its contour may lie.
        """
        deviation, count = np.sqrt(self.total), outlines.valid.sum(1) * np.isnan(outlines.body)
        mean, outside, squares, steps = kernels.residual_sums(
            residuals, count, inset, OUTLIER_SIGMAS * deviation, LAG_POINTS
        )
        lag = np.maximum(np.maximum(outside, -mean) - LAG_SIGMAS * deviation, 0)
        total, white = squares / np.maximum(count - 2, 1), steps / np.maximum(2 * count - 2, 1)
        total = np.minimum(total, np.maximum(_off_line(outlines) + (UNSEEN * roughness) ** 2, white))
        misfit = (total - white) * (total - white > total / np.sqrt(count + 1e-9))  # less is chance
        rate = LEARNING_RATE * clipped((count - 5) / 10, 0, 1)
        calming = (misfit < self.misfit) & (self.misfit > (ROUGH * roughness) ** 2)
        return Noise(
            np.maximum(self.white + rate * (total - misfit - self.white), SMALLEST**2),
            self.misfit + rate * np.where(calming, CALMING, 1) * (misfit - self.misfit),
            self.shown + rate * np.where(misfit < self.shown, CALMING, 1) * (misfit - self.shown),
            self.lasting + rate * LASTING * (misfit - self.lasting),
            self.scans + 1,
            lag,
        )


def _off_line(outlines: Outlines) -> Array:
    """The variance of each outline's points about the straight line that fits them best, in m^2."""
    count = outlines.valid.sum(1)
    *_, across = kernels.lines_through(outlines.points[outlines.valid], count.cumsum() - count)
    return across * count / np.maximum(count - 2, 1)
