"""A Gaussian prior over the state, met with a quadratic cost over its contour part."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.filters.base import CONTOUR_SIZE


class Quadratic(NamedTuple):
    """The negative log likelihood about `state`: cost + gradient·δ + δ·information·δ / 2."""

    state: Array  # (T, N, 6)
    cost: Array  # (T, N)
    gradient: Array  # (T, N, 6)
    information: Array  # (T, N, 6, 6)


def log_evidence(mean: Array, covariance: Array, fit: Quadratic) -> Array:
    """The likelihood, integrated over the prior."""
    prior, system, offset, pull = _normal_equations(mean, covariance, fit)
    gradient = fit.gradient + pull
    step = -np.linalg.solve(system, prior @ gradient[..., None])[..., 0]
    cost = fit.cost + ((fit.gradient + pull / 2) * offset + gradient * step / 2).sum(-1)
    return -cost - np.linalg.slogdet(system)[1] / 2


def gauss_newton_step(mean: Array, covariance: Array, fit: Quadratic) -> Array:
    """The posterior's contour (..., 6) alone."""
    prior, system, _, pull = _normal_equations(mean, covariance, fit)
    step = np.linalg.solve(system, prior @ (fit.gradient + pull)[..., None])[..., 0]
    return mean[..., :CONTOUR_SIZE] - step


def condition(mean: Array, covariance: Array, fit: Quadratic) -> tuple[Array, Array]:
    """The Kalman update of the whole state, in a form that needs no inverse of either matrix."""
    _, system, _, pull = _normal_equations(mean, covariance, fit)
    seen = covariance[..., :CONTOUR_SIZE, :]
    gain = np.linalg.solve(system, seen).swapaxes(-1, -2)
    posterior = covariance - gain @ fit.information @ seen
    mean = mean - (gain @ (fit.gradient + pull)[..., None])[..., 0]
    return mean, (posterior + posterior.swapaxes(-1, -2)) / 2


def _normal_equations(mean: Array, covariance: Array, fit: Quadratic) -> tuple[Array, ...]:
    prior = covariance[..., :CONTOUR_SIZE, :CONTOUR_SIZE]
    offset = mean[..., :CONTOUR_SIZE] - fit.state
    pull = (fit.information @ offset[..., None])[..., 0]
    return prior, np.eye(CONTOUR_SIZE) + prior @ fit.information, offset, pull
