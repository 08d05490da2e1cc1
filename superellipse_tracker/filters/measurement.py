"""The guided filter's likelihood: how well a contour explains an outline, in metres."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array, pairs
from superellipse_tracker.filters.base import CONTOUR_SIZE, Outlines, X, Y, unit_variance
from superellipse_tracker.filters.noise import Noise
from superellipse_tracker.filters.visibility import Stretches

PLACE_ALONE = unit_variance(X, Y)[:CONTOUR_SIZE, :CONTOUR_SIZE]


@dataclass
class Likelihood:
    """The returns lie on the contour, and the outermost beams are tangent to it."""

    tail: float = 4.0  # degrees of freedom of the Student's t that residuals follow
    independent_misfits: float = 4.0  # an outline's departures from a superellipse count as so many samples
    edge_misfit: float = 6.0  # corners, mirrors and wheels depart this many times more, in variance
    overshoot: float = 4.0  # and this many times more inwards: returns go missing, but do not appear
    grazing: float = 0.7  # sine of the angle under which a real surface may return nothing
    excused: float = 0.4  # the most that such a silence adds to the Student's t's excess
    far_side: float = 0.3  # cosine between beam and outward normal, past which a surface faces away


@dataclass
class Observation:
    """T outlines, and how far each is to be trusted by N particles."""

    outlines: Outlines
    noise: Noise
    exact: Array  # (T, N) see `Particles`
    awake: Array  # (T, N) see `Particles`
    inset: Array  # (T,) m by which the returns lie inside the contour, on average
    tolerance: float  # m^2 of further misfit that is allowed for in the weights alone


@dataclass
class Quadratic:
    """The negative log likelihood about `state`: cost + gradient·δ + δ·information·δ / 2."""

    state: Array  # (T, N, 6)
    cost: Array  # (T, N)
    gradient: Array  # (T, N, 6)
    information: Array  # (T, N, 6, 6)


def linearise(
    states: Array, seen: Observation, stretches: Stretches, slack: float = 0.0
) -> tuple[Quadratic, Array]:
    """Also gives the residuals of the outlines' points.

    `slack` widens what counts as an inlier while the state is still rough, in m^2.
    """
    cost, gradient, information, residuals = kernels.linearise(states, seen, stretches, slack, Likelihood())
    return Quadratic(states[..., :CONTOUR_SIZE], cost, gradient, information), residuals


def blurred(fit: Quadratic, shift: Array, turn: Array) -> Quadratic:
    """The same likelihood, if the whole outline is shifted and turned by noise of these variances (T,)."""
    return Quadratic(fit.state, fit.cost, *kernels.blurred(fit, shift, turn))


def measure_bodies(fit: Quadratic, seen: Observation) -> None:
    """In place. A walker's legs measure the place of the body above them, and nothing else."""
    outlines = seen.outlines
    rows, slots = (np.isfinite(outlines.body)[:, None] & seen.awake).nonzero()
    if len(rows):
        fit.state[rows, slots, :2] = pairs(outlines.body[rows])
        fit.information[rows, slots] = PLACE_ALONE / outlines.body_std[rows, None, None] ** 2
