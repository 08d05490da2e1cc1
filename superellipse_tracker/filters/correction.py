"""The guided proposal: each particle is fitted to the scan, and its manoeuvres weighed by their evidence."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from superellipse_tracker.arrays import Array, pairs
from superellipse_tracker.classes import CYCLIST, PERSON
from superellipse_tracker.config import FilterConfig
from superellipse_tracker.filters import gaussians, measurement, visibility
from superellipse_tracker.filters.base import CONTOUR_SIZE, HALVES, ROUNDNESS, YAW, A, B, X, Y, axes
from superellipse_tracker.filters.completion import FIRST_FIT_STD, Completion
from superellipse_tracker.filters.measurement import Observation
from superellipse_tracker.filters.motion import JUMP, JUMP_SHARE

ROUNDNESS_LIMITS = (0.04, 0.92)
RING_BLUR = 0.25  # of the gap between rings
LIMB_BLUR = 2.0  # times `filter.roughness`, for what has limbs and spokes
TURN_BLUR = (0.02, 0.4)  # rad by which a whole outline seems to turn; and more with limbs
SIZE_WANDER = 0.08  # misfits per root second: a real object's best extents change with the view
ROUNDNESS_WANDER = 0.015  # per root second
RAREST = 1e-12  # no manoeuvre is impossible, not even a second jump straight after the first


class Priors(NamedTuple):
    """N particles of T tracks, predicted under each of K manoeuvres; the last assumes least."""

    means: Array  # (K, T, N, 9)
    covariances: Array  # (K, T, N, 9, 9)
    manoeuvres: Array  # (K, T, N) probabilities
    elapsed: Array  # (T, 1) s


class Correction(NamedTuple):
    mean: Array  # (T, N, 9)
    covariance: Array
    manoeuvres: Array  # (T, N, K)
    log_evidence: Array  # (T, N)
    costs: Array  # (T, N) of the fits alone, whatever the priors
    residuals: Array  # (T, N, M) m


def correct(
    priors: Priors,
    seen: Observation,
    completion: Completion,
    measured: Array,
    config: FilterConfig,
    iterations: int,
) -> Correction:
    """`measured` says which extents a fit has measured before."""
    sight, fitted = completion.sight, completion.fitted
    stretches = visibility.stretches(priors.means[-1], sight)
    stretches[np.isfinite(seen.outlines.body), ..., :2] = 0  # a walker's contour lies around its body
    means = visibility.stretched(priors.means, completion.growth, stretches)
    widening = fitted * np.where(
        measured,
        (SIZE_WANDER**2 * seen.noise.misfit[:, None] * priors.elapsed)[..., None],
        (FIRST_FIT_STD * means[-1][..., HALVES]) ** 2,
    )
    # Which end a change of size belongs to is not sure, and must not pass for a velocity.
    shifts = stretches.copy()
    shifts[..., HALVES] = 0
    added = visibility.spread(widening, stretches) + visibility.spread(
        (completion.growth * np.where(sight.facing, 0.05, 1)) ** 2, shifts
    )
    added[..., ROUNDNESS, ROUNDNESS] += config.learn_exponent * ROUNDNESS_WANDER**2 * priors.elapsed
    covariances, hidden = priors.covariances + added, stretches * ~fitted[..., None]

    upright = completion.sizes.classes[..., PERSON].mean(-1)
    # Where more of the object shows than before, that may be a nearer part, such as a bonnet.
    covariances[JUMP] += visibility.spread(completion.revealed**2, shifts)
    chances = priors.manoeuvres.copy()
    news = np.minimum((completion.revealed / means[-1][..., HALVES]).max(-1) ** 2, 1)
    chances[JUMP] *= 1 + (1 - upright[:, None]) * news / (2 * JUMP_SHARE)
    chances /= chances.sum(0)
    start = _approach(means[-1], covariances[-1], completion.growth, seen, sight)
    fit, residuals = _fit(start, means[-1], covariances[-1], seen, hidden, config.roughness, iterations)
    if seen.outlines.ring_gap.any():  # on a sloping front, each scan's rings find the edge at another depth
        limbs = completion.sizes.classes[..., [PERSON, CYCLIST]].sum(-1).mean(-1)
        blur = (RING_BLUR * seen.outlines.ring_gap * (1 - upright)) ** 2 + (
            config.roughness * (0.8 + LIMB_BLUR * limbs)
        ) ** 2
        rough = np.minimum(5 * seen.noise.roughness(config.roughness), 1) ** 2
        fit = gaussians.blurred(fit, rough * blur, rough * TURN_BLUR[0] ** 2 + (TURN_BLUR[1] * limbs) ** 2)
    fit = measurement.with_bodies(fit, seen.outlines)
    posteriors, spreads, evidence = gaussians.condition(means, covariances, fit)
    manoeuvres, log_evidence = weighed(chances, evidence)
    prior = (manoeuvres[..., None] * means).sum(0)
    mean, covariance = gaussians.mixed(posteriors, spreads, manoeuvres)
    lost = covariances[-1][..., [A, B], [A, B]] - covariance[..., [A, B], [A, B]]
    covariance += visibility.spread(np.maximum(lost, 0), hidden)
    mean = _constrained(mean, prior, hidden, config.roughness)
    return Correction(mean, covariance, np.moveaxis(manoeuvres, 0, -1), log_evidence, fit.cost, residuals)


def weighed(chances: Array, log_evidence: Array) -> tuple[Array, Array]:
    """The manoeuvres' posterior probabilities, along the first axis; and the log evidence over all."""
    joint = log_evidence + np.log(np.maximum(chances, RAREST))
    peak = joint.max(0)
    shares = np.exp(joint - peak)
    return shares / shares.sum(0), peak + np.log(shares.sum(0))


def _approach(
    mean: Array, covariance: Array, growth: Array, seen: Observation, sight: visibility.Sight
) -> Array:
    """A start for the fit: each contour moved until its known ends meet the returns' box."""
    middle, spare = (
        (sight.low + sight.high) / 2 - growth * sight.loose_end,
        mean[..., HALVES] - sight.half_spans,
    )
    anchored, room = sight.facing | seen.outlines.open_edges.max(1)[:, None, None], np.abs(spare)
    wanted = np.where(
        anchored, middle + sight.loose_end * spare, np.minimum(np.maximum(middle - room, 0), middle + room)
    )
    doubt = (covariance[..., X, X] + covariance[..., Y, Y]) / 2
    trust = doubt / (doubt + 4 * seen.noise.total[:, None] + (mean[..., HALVES].min(-1) / 5) ** 2)
    start = mean.copy()
    start[..., :2] += pairs(trust * (wanted[..., 0] + 1j * wanted[..., 1]) * axes(mean))
    return start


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
    doubt = covariance[..., X, X] + covariance[..., Y, Y] + covariance[..., YAW, YAW] * mean[..., A] ** 2
    slack = np.minimum(doubt, (mean[..., HALVES].min(-1) / 2) ** 2)[..., None]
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
    states[..., ROUNDNESS] = np.minimum(
        np.maximum(states[..., ROUNDNESS], ROUNDNESS_LIMITS[0]), ROUNDNESS_LIMITS[1]
    )
    return states
