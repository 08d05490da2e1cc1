"""The guided proposal: each particle is fitted to the scan, and its manoeuvres weighed by their evidence."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array
from superellipse_tracker.classes import HAS_LIMBS, WALKS
from superellipse_tracker.config import FilterConfig
from superellipse_tracker.filters import measurement
from superellipse_tracker.filters.base import HALVES, ROUNDNESS
from superellipse_tracker.filters.completion import FIRST_FIT_STD, Completion
from superellipse_tracker.filters.measurement import Likelihood, Observation, Quadratic
from superellipse_tracker.filters.motion import JUMP, JUMP_SHARE
from superellipse_tracker.filters.visibility import Stretches

RING_BLUR = 0.25  # of the gap between rings
LIMB_BLUR = 2.0  # times `filter.roughness`, for what has limbs and spokes
TURN_BLUR = (0.02, 0.4)  # rad by which a whole outline seems to turn; and more with limbs
SIZE_WANDER = 0.08  # misfits per root second: a real object's best extents change with the view
ROUNDNESS_WANDER = 0.015  # per root second
OTHER_END = 0.05  # share of a change of size that may belong to an end which faces the sensor
UNLIKELY = 0.001  # a manoeuvre with less probability than this after a scan gets no update
RAREST = 1e-12  # no manoeuvre is impossible, not even a second jump straight after the first


@dataclass
class Limits:
    least_half: float  # m
    least_roundness: float = 0.04
    most_roundness: float = 0.92


@dataclass
class Resizing:
    ways: Array  # see `Stretches`
    growth: Array  # (T, N, 2) m
    widening: Array  # m^2 of doubt about that
    shifts: Array  # (K, T, N, 2) m^2 of doubt about the centre alone, along the same ways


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
    priors: Priors, seen: Observation, completion: Completion, config: FilterConfig, iterations: int
) -> Correction:
    (means, covariances, chances, _), stretches = priors, Stretches(completion.ways, ~completion.fitted)
    # The last manoeuvre assumes least, so the fit starts from that one.
    sight, growth, limits = completion.sight, completion.growth, Limits(config.roughness)
    mode = kernels.descend(
        means[-1], covariances[-1], sight, growth, seen, stretches, iterations, limits, Likelihood()
    )
    fit, residuals = measurement.linearise(mode, seen, stretches)
    if seen.outlines.ring_gap.any():
        upright, limbs = completion.classes @ WALKS, completion.classes @ HAS_LIMBS
        fit = _blurred_by_rings(fit, seen, upright, limbs, config.roughness)
    measurement.measure_bodies(fit, seen)

    manoeuvres, log_evidence = weighed(chances, kernels.log_evidence(means, covariances, fit))
    likely = manoeuvres * (manoeuvres > UNLIKELY)
    mean, covariance = kernels.condition(means, covariances, fit, likely, stretches, limits)
    return Correction(mean, covariance, manoeuvres.transpose(1, 2, 0), log_evidence, fit.cost, residuals)


def resized(
    priors: Priors, seen: Observation, completion: Completion, measured: Array, config: FilterConfig
) -> Priors:
    """With the sizes that `completion` gave them, and the doubt that comes with that.

    `measured` says which extents a fit has measured before.
    """
    growth, ways, noise, upright = completion.growth, completion.ways, seen.noise, completion.classes @ WALKS
    halves = priors.means[-1, ..., HALVES] + growth
    wander = (SIZE_WANDER**2 * noise.misfit[:, None] * priors.elapsed)[..., None]
    widening = completion.fitted * np.where(measured, wander, (FIRST_FIT_STD * halves) ** 2)
    # Which end a change of size belongs to is not sure, and must not pass for a velocity.
    unsure = np.where(completion.sight.facing, OTHER_END * growth, growth)
    shifts = (unsure**2)[None].repeat(len(priors.means), 0)
    # Where more of the object shows than before, that may be a nearer part, such as a bonnet.
    shifts[JUMP] += completion.revealed**2
    means, covariances = kernels.resized(
        priors.means, priors.covariances, Resizing(ways, growth, widening, shifts)
    )
    covariances[..., ROUNDNESS, ROUNDNESS] += config.learn_exponent * ROUNDNESS_WANDER**2 * priors.elapsed

    news = np.minimum((completion.revealed / halves).max(-1) ** 2, 1)
    chances = priors.manoeuvres.copy()
    chances[JUMP] *= 1 + (1 - upright[:, None]) * news / (2 * JUMP_SHARE)
    return Priors(means, covariances, chances / chances.sum(0), priors.elapsed)


def _blurred_by_rings(
    fit: Quadratic, seen: Observation, upright: Array, limbs: Array, usual: float
) -> Quadratic:
    """On a sloping front, each scan's rings find the edge at another depth."""
    by_rings, by_limbs = RING_BLUR * seen.outlines.ring_gap * (1 - upright), usual * (0.8 + LIMB_BLUR * limbs)
    rough = np.minimum(5 * seen.noise.roughness(usual), 1) ** 2
    turn = rough * TURN_BLUR[0] ** 2 + (TURN_BLUR[1] * limbs) ** 2
    return measurement.blurred(fit, rough * (by_rings**2 + by_limbs**2), turn)


def weighed(chances: Array, log_evidence: Array) -> tuple[Array, Array]:
    """The manoeuvres' posterior probabilities, along the first axis; and the log evidence over all."""
    joint = log_evidence + np.log(np.maximum(chances, RAREST))
    peak = joint.max(0)
    shares = np.exp(joint - peak)
    return shares / shares.sum(0), peak + np.log(shares.sum(0))
