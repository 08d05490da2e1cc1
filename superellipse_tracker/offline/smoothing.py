"""The likeliest smooth course of x, y and yaw, given a quadratic cost at each sighting."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.interpolate import BSpline
from scipy.linalg import solveh_banded

from superellipse_tracker.arrays import Array

KNOT_SPACING = 0.15  # s
DEGREE = 3
JERK = np.array([-1.0, 3, -3, 1])
PUSH = np.array([1.0, -2, 1, 0])
LONGEST_PUSH = 1.0  # s; the prior on acceleration is the weak one that so much jerk would give
ROUNDS = 3


def smoothed(times: Array, information: Array, pulls: Array, jerks: Array) -> BSpline:
    """Minimises the sum of p·information·p / 2 - pull·p over the poses p at `times`, plus a cost of jerk.

    `jerks` (3,) are its usual sizes. Their prior has heavy tails, so that a swerve stays sharp.
    """
    spans = int(np.ptp(times) / KNOT_SPACING) + 1
    knots, count = times.min() - 1e-6 + KNOT_SPACING * np.arange(-DEGREE, spans + DEGREE + 1), spans + DEGREE
    basis = sparse.csr_matrix(BSpline.design_matrix(np.minimum(times, knots[count] - 1e-9), knots, DEGREE))
    first, weights = basis.indices[:: DEGREE + 1], basis.data.reshape(-1, DEGREE + 1)
    measured = _banded(first, weights, information, count)
    scales, steps = jerks**2 * KNOT_SPACING**5, np.arange(spans)
    calm = np.broadcast_to(np.diag(KNOT_SPACING**2 / (scales * LONGEST_PUSH**2)), (spans, 3, 3))
    measured += _banded(steps, np.tile(PUSH, (spans, 1)), calm, count)
    measured[0] += 1e-6  # where nothing else is known, the origin
    stiffness = np.ones((spans, 3)) / scales
    for _ in range(ROUNDS):
        prior = _banded(steps, np.tile(JERK, (spans, 1)), stiffness[..., None] * np.eye(3), count)
        control = solveh_banded(measured + prior, (basis.T @ pulls).ravel(), lower=True).reshape(-1, 3)
        squares = np.diff(control, 3, axis=0) ** 2
        squares[:, :2] = squares[:, :2].sum(1, keepdims=True)
        stiffness = 1 / (scales + 2 * squares)
    return BSpline(knots, control, DEGREE)


def _banded(first: Array, weights: Array, blocks: Array, count: int) -> Array:
    """The sum of kron(outer(w, w), block), each from control point `first` on, as the lower bands."""
    size = 3 * (DEGREE + 1)
    rows, columns = np.tril_indices(size)
    values = weights[:, rows // 3] * weights[:, columns // 3] * blocks[:, rows % 3, columns % 3]
    places = (rows - columns) * 3 * count + 3 * first[:, None] + columns
    return np.bincount(places.ravel(), values.ravel(), size * 3 * count).reshape(size, -1)
