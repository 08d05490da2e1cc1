"""The guided proposal: each particle is fitted to the scan, then draws its manoeuvre by evidence."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from superellipse_tracker.arrays import Array, pairs
from superellipse_tracker.config import FilterConfig
from superellipse_tracker.filters import gaussians, measurement, resampling, visibility
from superellipse_tracker.filters.base import CONTOUR_SIZE, HALVES, ROUNDNESS, YAW, A, B, X, Y, axes
from superellipse_tracker.filters.measurement import Observation
from superellipse_tracker.filters.particles import Particles

ROUNDNESS_LIMITS = (0.04, 0.92)
SIZE_WANDER = 0.08  # misfits per root second: a real object's best extents change with the view
ROUNDNESS_WANDER = 0.015  # per root second
SPAN_MARGIN = 0.5  # deviations by which the extreme points overstate an extent
STRAY = 0.1  # holds back growth for a return far beyond the contour, such as exhaust


@dataclass
class Priors:
    """N particles of T tracks, predicted under each of K manoeuvres; the last assumes least."""

    means: Array  # (K, T, N, 9)
    covariances: Array  # (K, T, N, 9, 9)
    log_switching: Array  # (T, N, K)
    elapsed: Array  # (T, 1) s


class Correction(NamedTuple):
    particles: Particles  # with this scan's evidence alone as their log weights
    sight: visibility.Sight
    costs: Array  # (T, N) of the fits alone, whatever the priors
    residuals: Array  # (T, N, M) m


def correct(
    priors: Priors, seen: Observation, config: FilterConfig, iterations: int, rng: np.random.Generator
) -> Correction:
    start, sight = _approach(priors.means[-1], priors.covariances[-1], seen)
    stretches, covariances = visibility.stretches(start, sight), priors.covariances
    wander = SIZE_WANDER**2 * seen.noise.misfit[:, None] * priors.elapsed
    covariances = covariances + visibility.spread(wander[..., None], stretches)
    covariances[..., ROUNDNESS, ROUNDNESS] += config.learn_exponent * ROUNDNESS_WANDER**2 * priors.elapsed

    # Points that outgrow an extent stretch it, hidden or not. Otherwise a hidden one is frozen.
    variances, noise = covariances[-1][..., [A, B], [A, B]], seen.noise.total[:, None, None]
    excess = np.maximum(sight.half_spans - start[..., HALVES] - SPAN_MARGIN * np.sqrt(noise), 0)
    growth = excess * variances / (variances + noise + STRAY * excess**2)
    means, start = (visibility.stretched(states, growth, stretches) for states in (priors.means, start))
    hidden = stretches * ~sight.visible[..., None]
    fit, residuals = _fit(start, means[-1], covariances[-1], seen, hidden, config.roughness, iterations)

    evidence = np.moveaxis(gaussians.log_evidence(means, covariances, fit), 0, -1) + priors.log_switching
    manoeuvre = resampling.draw(evidence, rng.random(evidence.shape[:2]))
    drawn = (manoeuvre, *np.indices(manoeuvre.shape, sparse=True))
    mean, covariance = gaussians.condition(means[drawn], covariances[drawn], fit)
    mean = _constrained(mean, means[drawn], hidden, config.roughness)
    covariance += visibility.spread(np.maximum(variances - covariance[..., [A, B], [A, B]], 0), hidden)
    outgrown = measurement.student_cost(excess**2 / (measurement.TAIL * (variances + noise))).sum(-1)
    return Correction(
        Particles(mean, covariance, manoeuvre, resampling.log_sum(evidence) - outgrown),
        sight,
        fit.cost + outgrown,
        residuals,
    )


def _approach(mean: Array, covariance: Array, seen: Observation) -> tuple[Array, visibility.Sight]:
    """A start for the fit: each contour moved until its known ends meet the points' box."""
    sight = visibility.look(mean, seen.outlines, np.sqrt(seen.noise.total), np.sqrt(seen.noise.shown))
    middle, spare = (sight.low + sight.high) / 2, mean[..., HALVES] - sight.half_spans
    anchored, room = sight.facing | seen.outlines.open_edges.max(1)[:, None, None], np.abs(spare)
    wanted = np.where(anchored, middle + sight.loose_end * spare, np.clip(0, middle - room, middle + room))
    doubt = covariance[..., [X, Y], [X, Y]].sum(-1) / 2
    trust = doubt / (doubt + 4 * seen.noise.total[:, None] + (mean[..., B] / 5) ** 2)
    start = mean.copy()
    start[..., :2] += pairs(trust * (wanted[..., 0] + 1j * wanted[..., 1]) * axes(mean))
    return start, sight


def _fit(
    state: Array,
    mean: Array,
    covariance: Array,
    seen: Observation,
    hidden: Array,
    least: float,
    iterations: int,
) -> tuple[gaussians.Quadratic, Array]:
    """Gauss-Newton steps towards each particle's posterior mode, and the likelihood there."""
    doubt = covariance[..., [X, Y], [X, Y]].sum(-1) + covariance[..., YAW, YAW] * mean[..., A] ** 2
    slack = np.minimum(doubt, (mean[..., B] / 2) ** 2)[..., None]
    for _ in range(iterations):
        fit, _ = measurement.linearise(state, seen, hidden, slack)
        state = mean.copy()
        state[..., :CONTOUR_SIZE] = gaussians.gauss_newton_step(mean, covariance, fit)
        state, slack = _constrained(state, mean, hidden, least), slack / 10
    return measurement.linearise(state, seen, hidden, 0.0)


def _constrained(states: Array, priors: Array, hidden: Array, least: float) -> Array:
    """Hidden extents as they were, with the seen sides where they are; and all within limits."""
    states = visibility.stretched(states, priors[..., HALVES] - states[..., HALVES], hidden)
    states[..., HALVES] = np.maximum(states[..., HALVES], least)
    states[..., ROUNDNESS] = np.clip(states[..., ROUNDNESS], *ROUNDNESS_LIMITS)
    return states
