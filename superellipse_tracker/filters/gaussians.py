"""A Gaussian prior over the state, met with a quadratic cost over its contour part."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from superellipse_tracker.arrays import Array, symmetric
from superellipse_tracker.filters.base import CONTOUR_SIZE


class Quadratic(NamedTuple):
    """The negative log likelihood about `state`: cost + gradient·δ + δ·information·δ / 2."""

    state: Array  # (T, N, 6)
    cost: Array  # (T, N)
    gradient: Array  # (T, N, 6)
    information: Array  # (T, N, 6, 6)


def gauss_newton_step(mean: Array, covariance: Array, fit: Quadratic) -> Array:
    """The posterior's contour (..., 6) alone."""
    prior, system, _, pull = _normal_equations(mean, covariance, fit)
    step = np.linalg.solve(system, prior @ (fit.gradient + pull)[..., None])[..., 0]
    return mean[..., :CONTOUR_SIZE] - step


def condition(mean: Array, covariance: Array, fit: Quadratic) -> tuple[Array, Array, Array]:
    """The Kalman update of the whole state, in a form that needs no inverse of either matrix.

    Also gives the log evidence: the likelihood, integrated over the prior.
    """
    _, system, offset, pull = _normal_equations(mean, covariance, fit)
    seen, gradient = covariance[..., :CONTOUR_SIZE, :], fit.gradient + pull
    gain = np.linalg.solve(system, seen).swapaxes(-1, -2)
    step = -(gain @ gradient[..., None])[..., 0]
    cost = fit.cost + ((fit.gradient + pull / 2) * offset + gradient * step[..., :CONTOUR_SIZE] / 2).sum(-1)
    return mean + step, covariance - gain @ (fit.information @ seen), -cost - np.linalg.slogdet(system)[1] / 2


def mixed(means: Array, covariances: Array, weights: Array) -> tuple[Array, Array]:
    """The moments of a mixture along the first axis."""
    mean = (weights[..., None] * means).sum(0)
    offsets = means - mean
    covariance = (weights[..., None, None] * (covariances + offsets[..., None] * offsets[..., None, :])).sum(
        0
    )
    return mean, symmetric(covariance)


def _normal_equations(mean: Array, covariance: Array, fit: Quadratic) -> tuple[Array, ...]:
    prior = covariance[..., :CONTOUR_SIZE, :CONTOUR_SIZE]
    offset = mean[..., :CONTOUR_SIZE] - fit.state
    pull = (fit.information @ offset[..., None])[..., 0]
    return prior, np.eye(CONTOUR_SIZE) + prior @ fit.information, offset, pull


def blurred(fit: Quadratic, shift: Array, turn: Array) -> Quadratic:
    """The same likelihood, if the whole outline is shifted and turned by noise of these variances (T,)."""
    variances = np.zeros((len(shift), 1, 1, CONTOUR_SIZE))
    variances[:, 0, 0, :3] = np.column_stack([shift, shift, turn])
    shared = np.eye(CONTOUR_SIZE) + fit.information * variances
    both = np.linalg.solve(shared, np.concatenate([fit.information, fit.gradient[..., None]], axis=-1))
    return fit._replace(gradient=both[..., -1], information=both[..., :-1])
