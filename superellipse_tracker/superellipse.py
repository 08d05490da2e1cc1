"""Superellipse geometry in the body's frame: contour, distance, support function, visibility.

The contour is |x/a|^q + |y/b|^q = 1. All arguments broadcast against each other.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from superellipse_tracker.arrays import Array, pairs

TINY = 1e-9  # keeps logarithms and divisions finite on the axes


class Contact(NamedTuple):
    """A length measured from the contour, and where it is measured."""

    length: Array  # m
    point: Array  # on the contour
    normal: Array  # outward, unit
    retreat: Array  # m that the contour moves inwards there per unit of 1/q


def _norm(x: Array, y: Array, order: Any) -> tuple[Array, Array, Array]:
    """The norm of positive (x, y), the share of x in it, and d log(norm) / d (1 / order)."""
    larger = np.maximum(x, y)
    log_power = np.maximum(order * np.log(np.minimum(x, y) / larger), -60.0)
    power = np.exp(log_power)
    log_sum = np.log1p(power)
    minor = power / (1 + power)
    share = np.where(x < y, minor, 1 - minor)
    return larger * np.exp(log_sum / order), share, log_sum - minor * log_power


def distance(points: Array, a: Any, b: Any, exponent: Any) -> Contact:
    """Signed distance to the contour, positive outside: (f - 1) / |grad f| for the scaled norm f."""
    x, y = np.abs(points.real) + TINY, np.abs(points.imag) + TINY
    norm, share, entropy = _norm(x / a, y / b, exponent)
    along, across = share / x, (1 - share) / y
    steepness = np.sqrt(along * along + across * across)
    normal = np.copysign(along / steepness, points.real) + 1j * np.copysign(across / steepness, points.imag)
    scale = 1 / (norm * steepness)
    return Contact((norm - 1) * scale, points * (1 / norm), normal, entropy * scale)


def contour(a: Any, b: Any, exponent: Any, count: int) -> Array:
    """`count` vertices anticlockwise from the front, along a last axis."""
    angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
    x, y = np.cos(angles), np.sin(angles)
    norm = _norm(np.abs(x) + TINY, np.abs(y) + TINY, np.asarray(exponent)[..., None])[0]
    return (np.asarray(a)[..., None] * x + 1j * np.asarray(b)[..., None] * y) / norm


def visible_extents(sensor: Array, half_lengths: Array, margins: Any) -> Array:
    """The paper's b: an extent shows when the sensor stands clear of the other axis' slab.

    (...), (..., 2) -> (..., 2), for the length and the width.
    """
    offsets = np.abs(pairs(sensor))
    return (offsets > half_lengths + margins)[..., ::-1]
