"""A superellipse in the body's frame: |x/a|^q + |y/b|^q = 1. kernels/superellipse.hpp has its distances."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import numpy as np

from superellipse_tracker.arrays import Array


def contour(a: Any, b: Any, exponent: Any, count: int) -> Array:
    """`count` vertices anticlockwise from the front, along a last axis. The other arguments broadcast."""
    x, y, ratio = _on_a_square(count)
    a, b, exponent = (np.asarray(part)[..., None] for part in (a, b, exponent))
    return (a * x + 1j * b * y) * (1 + ratio**exponent) ** (-1 / exponent)


@lru_cache(maxsize=8)
def _on_a_square(count: int) -> tuple[Array, Array, Array]:
    """Points at even angles; and the size of each one's smaller coordinate, whose powers cannot overflow."""
    angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
    points = np.array([np.cos(angles), np.sin(angles)])
    points /= np.abs(points).max(0)
    return points[0], points[1], np.abs(points).min(0)


def visible_extents(sensor: Array, half_lengths: Array, margins: Any) -> Array:
    """The paper's b: an extent shows when the sensor stands clear of the other axis' slab.

    (...), (..., 2) -> (..., 2), for the length and the width.
    """
    reach = half_lengths + margins
    return np.stack([np.abs(sensor.imag) > reach[..., 1], np.abs(sensor.real) > reach[..., 0]], -1)
