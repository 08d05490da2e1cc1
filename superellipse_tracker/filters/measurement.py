"""The guided filter's likelihood: how well a contour explains an outline, in metres."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from superellipse_tracker import superellipse
from superellipse_tracker.arrays import Array, dot, pairs
from superellipse_tracker.filters.base import CONTOUR_SIZE, HALVES, ROUNDNESS, A, B, Outlines, axes, centres
from superellipse_tracker.filters.gaussians import Quadratic
from superellipse_tracker.filters.noise import Noise
from superellipse_tracker.superellipse import Contact

TAIL = 4.0  # degrees of freedom of the Student's t that residuals follow
INDEPENDENT_MISFITS = 4.0  # an outline's departures from a superellipse count as this many samples
EDGE_MISFIT = 6.0  # corners, mirrors and wheels depart this many times more, in variance
GRAZING = 0.7  # sine of the angle under which a real surface may return nothing
EXCUSED = 0.4  # the most that such a silence adds to the Student's t's excess
FAR_SIDE = 0.3  # cosine between beam and outward normal, past which a surface faces away
OUTWARDS = np.array([-1j, 1j])  # turns the first and the last beam into its outward normal
OVERSHOOT = 4.0  # and this many times more inwards: returns go missing, but do not appear


@dataclass
class Observation:
    """T outlines, and how far each is to be trusted by N particles."""

    outlines: Outlines
    noise: Noise
    exact: Array  # (T, N) see `Particles`
    inset: Array  # (T,) m by which the returns lie inside the contour, on average
    tolerance: float  # m^2 of further misfit that is allowed for in the weights alone


def student_cost(excess: Array) -> Array:
    """The negative log of Student's t, for a squared residual over TAIL times its variance."""
    return (TAIL + 1) / 2 * np.log1p(excess)


def linearise(
    states: Array, seen: Observation, hidden: Array, slack: Array | float
) -> tuple[Quadratic, Array]:
    """Points on the contour, and the outermost beams tangent to it. Also gives the points' residuals.

    `hidden` (T, N, 2, 9) holds the stretches that must not be measured. `slack` (m^2) widens what
    counts as an inlier while the state is still rough.
    """
    outlines, centre, forwards = seen.outlines, centres(states)[..., None], axes(states)[..., None]
    shape = states[..., A, None], states[..., B, None], 1 / states[..., ROUNDNESS, None]
    sensor = (outlines.sensor[:, None, None] - centre) * forwards.conj()
    points = (np.column_stack([outlines.points, outlines.hull])[:, None] - centre) * forwards.conj()
    surface, surface_cost, surface_weights = _surface(points, sensor, shape, seen, slack)
    edge, edge_cost, edge_weights = _silhouette(
        points[..., [0, outlines.points.shape[1] - 1]], sensor, shape, seen, slack
    )
    residuals, point, normal, retreat = (np.concatenate(both, axis=-1) for both in zip(surface, edge))

    jacobian = np.empty((*states.shape[:2], CONTOUR_SIZE, residuals.shape[-1]))
    outward = normal * forwards
    jacobian[:, :, 0], jacobian[:, :, 1] = -outward.real, -outward.imag
    jacobian[:, :, 2] = normal.real * point.imag - normal.imag * point.real
    jacobian[:, :, 3] = -normal.real * point.real / shape[0]
    jacobian[:, :, 4] = -normal.imag * point.imag / shape[1]
    jacobian[:, :, 5] = retreat
    jacobian[:, :, HALVES] -= hidden[..., :CONTOUR_SIZE] @ jacobian
    weights = (1 + 1 / TAIL) * np.concatenate([surface_weights, edge_weights], axis=-1)
    weighted = jacobian * weights[:, :, None]
    gradient, information = (weighted @ residuals[..., None])[..., 0], weighted @ jacobian.swapaxes(-1, -2)
    fit = Quadratic(states[..., :CONTOUR_SIZE], surface_cost + edge_cost, gradient, information)
    return fit, surface.length[..., : outlines.points.shape[1]]


def _surface(
    points: Array, sensor: Array, shape: tuple[Array, ...], seen: Observation, slack: Array | float
) -> tuple[Contact, Array, Array]:
    """Each point's distance from the contour, their cost, and each one's weight."""
    contact = superellipse.distance(points, *shape)
    # The contour encloses a rough object's returns, rather than running through them.
    contact = contact._replace(length=contact.length + seen.inset[:, None, None])
    # A return just inside the far side is not on it: the beam would have met the near side first.
    behind = (dot(contact.normal, points - sensor) > FAR_SIDE * np.abs(sensor)) & (contact.length < 0)
    lengths = np.where(behind, -2 * np.minimum(*shape[:2]) - contact.length, contact.length)

    valid = seen.outlines.valid[:, None]
    total, misfit = seen.noise.total[:, None, None], seen.noise.misfit[:, None, None]
    sharers = np.maximum(valid.sum(-1, keepdims=True) / INDEPENDENT_MISFITS - 1, 0)
    loose = total + seen.tolerance
    # Returns further back, as on a roof, count only if they lie outside.
    counts = contact.length > 0
    counts[..., : valid.shape[-1]] = valid
    cost = (
        counts
        * student_cost(lengths**2 / (TAIL * loose))
        * (loose / (loose + (misfit + seen.tolerance) * sharers))
    ).sum(-1)
    weights = (counts & ~behind) / ((total + misfit * sharers) * (1 + lengths**2 / (TAIL * (total + slack))))
    return contact._replace(length=lengths), cost, weights


def _silhouette(
    ends: Array, sensor: Array, shape: tuple[Array, ...], seen: Observation, slack: Array | float
) -> tuple[Contact, Array, Array]:
    """The same for how far the contour falls short of the outermost beams."""
    reach = np.abs(ends - sensor) + superellipse.TINY
    tangent = superellipse.support((ends - sensor) / reach * OUTWARDS, *shape)
    is_open, spacing = seen.outlines.open_edges[:, None], reach * seen.outlines.beam_step[:, None, None]
    shortfall = dot(sensor, tangent.normal) + is_open * spacing / 2 - tangent.length
    # Beside an occluder the contour must reach the last beam, and may go any way beyond it.
    counts = is_open | (shortfall > 0)

    misfit = EDGE_MISFIT * np.where(shortfall < 0, OVERSHOOT, 1) * seen.noise.misfit[:, None, None]
    variance = seen.noise.white[:, None, None] + misfit + spacing**2 / 12
    excess = shortfall**2 / (TAIL * (variance + slack))
    grazed = (shortfall < 0) & (-shortfall < GRAZING * np.abs(tangent.point - ends))
    excused = grazed & ~seen.exact[..., None] & (excess > EXCUSED)
    excess = np.where(excused, EXCUSED, excess)
    cost = (counts * student_cost(excess * variance / (variance + seen.tolerance))).sum(-1)
    return tangent._replace(length=shortfall), cost, (counts & ~excused) / (variance * (1 + excess))


def with_bodies(fit: Quadratic, outlines: Outlines) -> Quadratic:
    """A walker's legs are no contour. They measure the place of the body above them, and nothing else."""
    walkers = np.isfinite(outlines.body)
    if not walkers.any():
        return fit
    state, cost, gradient, information = (part.copy() for part in fit)
    state[walkers, :, :2], cost[walkers], gradient[walkers] = pairs(outlines.body[walkers])[:, None], 0, 0
    information[walkers] = np.diag([1.0, 1, 0, 0, 0, 0]) / outlines.body_std[walkers, None, None, None] ** 2
    return Quadratic(state, cost, gradient, information)
