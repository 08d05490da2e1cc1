"""The particles' weights: the fits so far, times the prior of each size, orientation and smoothness."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array, altered
from superellipse_tracker.classes import IS_RIDDEN
from superellipse_tracker.filters import resampling
from superellipse_tracker.filters.base import HALVES
from superellipse_tracker.filters.completion import Completion
from superellipse_tracker.filters.correction import Correction
from superellipse_tracker.filters.noise import Noise
from superellipse_tracker.filters.particles import Particles

EXACT_ODDS = (-10.0, 14.0)  # the most log odds against and for a true superellipse
MEMORY = (0.97, 0.6)  # of the log likelihood, per scan: for white noise, and for a misfit that repeats
TOLERANCE = 0.3  # times `filter.roughness`; a closer fit than this is no reason to prefer a shape


def reweighted(
    particles: Particles, result: Correction, completion: Completion, noise: Noise, usual: float
) -> Particles:
    """A misfit that repeats is no news, so the more of the noise it is, the fewer scans count."""
    memory = MEMORY[0] + (MEMORY[1] - MEMORY[0]) * np.minimum(
        2 * noise.shown / (noise.total + (TOLERANCE * usual) ** 2), 1
    )
    # A newcomer is not charged for its vague start: the prior of its size and orientation does that.
    fresh = particles.fresh | (completion.fitted & ~particles.measured).any(-1)
    surprise = np.where(fresh | ~particles.awake, -np.inf, result.log_evidence + result.costs).max(
        1, keepdims=True
    )
    evidence = np.where(
        fresh, np.where(np.isfinite(surprise), surprise, 0) - result.costs, result.log_evidence
    )
    log_fit = memory[:, None] * particles.log_fit + evidence
    log_fit -= log_fit.max(1, keepdims=True)
    smoothness = _exact_log_odds(noise, completion.classes @ IS_RIDDEN, usual)
    log_weight = resampling.normalised(log_fit + particles.log_prior + smoothness[:, None] * particles.exact)
    sure = completion.fitted & (smoothness > 3)[:, None, None]
    least, most = (
        np.where(sure, result.mean[..., HALVES], bound) for bound in (particles.least, particles.most)
    )
    return altered(
        particles,
        least=least,
        most=most,
        mean=result.mean,
        covariance=result.covariance,
        manoeuvres=result.manoeuvres,
        fresh=np.zeros_like(fresh),
        measured=particles.measured | completion.fitted,
        log_fit=log_fit,
        log_weight=log_weight,
    )


def _exact_log_odds(noise: Noise, rides: Array, usual: float) -> Array:
    """That each object is a true superellipse, by how closely its returns have followed one."""
    closeness = np.log(TOLERANCE**2 / noise.roughness(usual))
    odds = np.maximum(closeness * (2.5 + np.abs(closeness)), EXACT_ODDS[0])
    # However small, a misfit that stands out of the noise shows that it is not.
    odds = np.minimum(odds, EXACT_ODDS[1] * noise.white / (noise.white + 8 * noise.lasting))
    odds += EXACT_ODDS[0] * rides * (odds < 0)
    return odds * np.minimum(noise.scans / 6, 1)  # until then the noise is a guess
