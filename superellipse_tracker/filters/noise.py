"""How far a track's returns lie from its contour, learnt from the residuals."""

from __future__ import annotations

import math

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array

SMALLEST = 0.002  # m
LEARNING_RATE = 0.5  # per scan with enough points
FEW, ENOUGH = 5, 15  # points
CALMING = 0.3  # of that rate, for a rough object: legs look smooth whenever they pass each other
LASTING = 0.04  # the same for the long-term mean
ROUGH = 1.5  # times `filter.roughness`
UNSEEN = 3.0  # the same; how rough an object may be that shows one flat side
OUTLIER_SIGMAS = 3.0  # no residual counts for more
LAG_SIGMAS = 2.0
LAG_POINTS = 3  # fewer outside the contour are strays
TOLERANCE = 0.3  # times `filter.roughness`; a closer fit than this is no reason to prefer a shape
EXACT_ODDS = (-10.0, 14.0)  # the most log odds against and for a true superellipse
RARITY = -3.0  # log odds that an object is one, before its returns are known
NOISE_SCANS = 6  # until then the noise is a guess
ONE_RUN = np.zeros(1, int)


class Noise:
    def __init__(self, usual: float) -> None:
        self.usual = usual  # m; `filter.roughness`
        self.white = usual**2 / 2  # m^2 that each return has to itself
        self.misfit = usual**2 / 2  # m^2 that neighbours share, because the object is no superellipse
        self.shown = 0.0  # m^2 of misfit that scans have shown, without the first guess
        self.lasting = 0.0  # m^2; the mean of that over the last seconds, and so over other views
        self.lag = 0.0  # m by which the last fit missed the outline as a whole
        self.scans = 0  # that have been fitted
        self.deviation = usual  # m; of both

    @property
    def roughness(self) -> float:
        """How far the object is from any superellipse, as a share of a usual one's variance.

        Few returns pass much of their misfit off as white noise, so part of that counts too.
        """
        return (max(self.misfit, self.lasting) + self.white / 8) / self.usual**2

    @property
    def exact_log_odds(self) -> float:
        """That the object is a true superellipse, by how closely its returns have followed one."""
        closeness = math.log((TOLERANCE * self.usual) ** 2 / (max(self.shown, self.lasting) + self.white / 8))
        odds = max(closeness * (2.5 + abs(closeness)), EXACT_ODDS[0])
        # However small, a misfit that stands out of the noise shows that it is not.
        odds = min(odds, EXACT_ODDS[1] * self.white / (self.white + 8 * max(self.shown, self.lasting)))
        return (odds + RARITY) * min((self.scans - 1) / NOISE_SCANS, 1)

    def learn(self, residuals: Array, points: Array, inset: float) -> None:
        """Moves towards what the residuals of one outline's points show, as far as their number allows.

        The fit depends on this noise, so its own faults must not come back as more of it. The residuals
        hold the `inset` where the contour could not make room for it, and that is taken out. And no object
        is much rougher than its returns are against a straight line, wherever its contour may lie.
        """
        deviation, count = self.deviation, len(residuals)
        mean, outside, squares, steps = kernels.residual_sums(
            residuals, inset, OUTLIER_SIGMAS * deviation, LAG_POINTS
        )
        self.lag = max(max(outside, -mean) - LAG_SIGMAS * deviation, 0)
        if count <= FEW:
            return
        total, white = squares / (count - 2), steps / (2 * count - 2)
        if total > (UNSEEN * self.usual) ** 2:
            off_line = kernels.lines_through(points, ONE_RUN)[-1].item() * count / (count - 2)
            total = min(total, max(off_line + (UNSEEN * self.usual) ** 2, white))
        misfit = total - white if total - white > total / math.sqrt(count) else 0.0  # less is chance
        rate = LEARNING_RATE * min((count - FEW) / (ENOUGH - FEW), 1)
        calms = misfit < self.misfit and self.misfit > (ROUGH * self.usual) ** 2
        self.white = max(self.white + rate * (total - misfit - self.white), SMALLEST**2)
        self.misfit += rate * (CALMING if calms else 1) * (misfit - self.misfit)
        self.shown += rate * (CALMING if misfit < self.shown else 1) * (misfit - self.shown)
        self.lasting += rate * LASTING * (misfit - self.lasting)
        self.deviation = math.sqrt(self.white + self.misfit)
