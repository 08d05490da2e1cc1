"""The guided filter's measurement: how well a contour explains an outline, in metres."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from superellipse_tracker import superellipse
from superellipse_tracker.arrays import Array, Table, dot
from superellipse_tracker.filters.base import (
    CONTOUR_SIZE,
    ROUNDNESS,
    A,
    B,
    Outlines,
    axes,
    centres,
)

TAIL = 4.0  # degrees of freedom of the Student's t that residuals follow
INDEPENDENT_MISFITS = 4.0  # an outline's departures from a superellipse count as this many samples
SMALLEST_NOISE = 0.003  # m
LEARNING_RATE = 0.5
EDGE = 3.0
GRAZING = 0.5
EXCUSE = 0.4
BIAS = 0.0
HOLE = 0.25
FALL = 0.3
OUTWARDS = np.array([-1j, 1j])  # turns the first and the last beam into its outward normal


@dataclass
class Noise(Table):
    """Each track's squared residual, in m^2, split by whether neighbouring points share it."""

    white: Array
    misfit: Array

    @property
    def total(self) -> Array:
        return self.white + self.misfit

    def allowing(self, holes: Array) -> Noise:
        """An outline with a hole in it is at least that far from any superellipse."""
        return Noise(self.white, np.maximum(self.misfit, (HOLE * holes) ** 2))

    def learnt(self, residuals: Array, valid: Array, rough: float) -> Noise:
        """Moves towards what one scan's residuals (T, M) show, as far as their number allows."""
        limit = 3 * np.sqrt(self.total)[:, None]
        residuals, count = np.clip(residuals, -limit, limit) * valid, valid.sum(1)
        total = (residuals**2).sum(1) / np.maximum(count - 2, 1)
        steps = np.diff(residuals) * valid[:, 1:]
        white = np.minimum((steps**2).sum(1) / np.maximum(2 * count - 2, 1), total)
        rate = LEARNING_RATE * np.clip((count - 5) / 10, 0, 1)
        return Noise(
            np.maximum(self.white + rate * (white - self.white), SMALLEST_NOISE**2),
            self.misfit + rate * np.where((total - white < self.misfit) & (self.misfit > rough**2), FALL, 1) * (total - white - self.misfit),
        )


class Quadratic(NamedTuple):
    """The negative log likelihood about `state`: cost + gradient·δ + δ·information·δ / 2."""

    state: Array  # (T, N, 6)
    cost: Array  # (T, N)
    gradient: Array  # (T, N, 6)
    information: Array  # (T, N, 6, 6)
    residuals: Array  # (T, N, M) m


def linearise(
    states: Array, outlines: Outlines, noise: Noise, hidden: Array, proven: Array, slack: Array | float, lenience: float = 0.0
) -> Quadratic:
    """Points on the contour, and the outermost beams tangent to it.

    `hidden` (T, N, 2, 9) holds the stretches that must not be measured. `slack` (m^2) widens what
    counts as an inlier while the state is still rough.
    """
    centre, forwards = centres(states)[..., None], axes(states)[..., None]
    shape = states[..., A, None], states[..., B, None], 1 / states[..., ROUNDNESS, None]
    sensor = (outlines.sensor[:, None, None] - centre) * forwards.conj()
    points = (outlines.points[:, None] - centre) * forwards.conj()
    surface = superellipse.distance(points, *shape)

    rays = points[..., [0, -1]] - sensor
    reach = np.abs(rays) + superellipse.TINY
    edge = superellipse.support(rays / reach * OUTWARDS, *shape)
    is_open, spacing = outlines.open_edges[:, None], reach * outlines.beam_step[:, None, None]
    shortfall = dot(sensor, edge.normal) + is_open * (spacing / 2 + BIAS * np.sqrt(noise.misfit)[:, None, None]) - edge.length
    # Beside an occluder the contour must reach the last beam, and may go any way beyond it.
    edge_counts = is_open | (shortfall > 0)

    total, misfit = noise.total[:, None, None], noise.misfit[:, None, None]
    shared = outlines.valid.sum(1)[:, None, None] / INDEPENDENT_MISFITS
    worth = outlines.valid[:, None] * total / (total + misfit * np.maximum(shared - 1, 0))
    # A return just inside the far side is not on it: the beam would have met the near side first.
    behind = (dot(surface.normal, points - sensor) > 0.3 * np.abs(sensor)) & (surface.length < 0)
    lengths = np.where(behind, -2 * np.minimum(*shape[:2]) - surface.length, surface.length)

    def both(on_surface: Array, on_edge: Array) -> Array:
        return np.concatenate([np.broadcast_to(on_surface, points.shape), on_edge], axis=-1)

    residuals, variances = both(lengths, shortfall), both(total, EDGE * total + spacing**2 / 12)
    excess = residuals**2 / (TAIL * (variances + slack))
    # A surface that the beams graze often returns nothing, so the contour may overshoot there.
    unseen = np.abs(edge.point - points[..., [0, -1]])
    excused = proven[..., None] & (shortfall < 0) & (-shortfall < GRAZING * unseen) & (excess[..., -2:] > EXCUSE)
    excess[..., -2:][excused], edge_counts = EXCUSE, edge_counts & ~excused
    lenient = outlines.valid[:, None] * (total + lenience) / (total + lenience + (misfit + lenience) * np.maximum(shared - 1, 0))
    cost = (TAIL + 1) / 2 * (both(lenient, is_open | (shortfall > 0)) * np.log1p(excess * variances / (variances + lenience))).sum(-1)
    weights = both(worth * ~behind, edge_counts) * (1 + 1 / TAIL) / (variances * (1 + excess))

    normal, point = both(surface.normal, edge.normal), both(surface.point, edge.point)
    jacobian = np.empty((*states.shape[:2], CONTOUR_SIZE, residuals.shape[-1]))
    outward = normal * forwards
    jacobian[:, :, 0], jacobian[:, :, 1] = -outward.real, -outward.imag
    jacobian[:, :, 2] = normal.real * point.imag - normal.imag * point.real
    jacobian[:, :, 3] = -normal.real * point.real / shape[0]
    jacobian[:, :, 4] = -normal.imag * point.imag / shape[1]
    jacobian[:, :, 5] = both(surface.retreat, edge.retreat)
    jacobian[:, :, A : B + 1] -= hidden[..., :CONTOUR_SIZE] @ jacobian
    weighted = jacobian * weights[:, :, None]
    gradient = (weighted @ residuals[..., None])[..., 0]
    information = weighted @ jacobian.swapaxes(-1, -2)
    return Quadratic(states[..., :CONTOUR_SIZE], cost, gradient, information, lengths)


def weigh(mean: Array, covariance: Array, fit: Quadratic) -> tuple[Array, Array]:
    """The log evidence of a Gaussian prior under the fit, and the posterior's contour (..., 6)."""
    prior, system, offset, pull = _normal_equations(mean, covariance, fit)
    gradient = fit.gradient + pull
    step = -np.linalg.solve(system, prior @ gradient[..., None])[..., 0]
    cost = fit.cost + ((fit.gradient + pull / 2) * offset + gradient * step / 2).sum(-1)
    return -cost - np.linalg.slogdet(system)[1] / 2, mean[..., :CONTOUR_SIZE] + step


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
