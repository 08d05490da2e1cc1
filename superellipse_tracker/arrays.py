"""Array idioms that the core shares.

Inside the core a point or vector of the plane is a complex number, so a rotation is a product.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.kernels import best_of_groups as best_of_groups
from superellipse_tracker.kernels import distinct as distinct
from superellipse_tracker.kernels import group_maxima as group_maxima
from superellipse_tracker.kernels import group_radii as group_radii
from superellipse_tracker.kernels import run_starts as run_starts

Array = np.ndarray
SomeTable = TypeVar("SomeTable", bound="Table")


@dataclass
class Table:
    """A dataclass whose fields are arrays with one row per item."""

    def __len__(self) -> int:
        return len(next(iter(vars(self).values())))

    def __getitem__(self: SomeTable, rows: Any) -> SomeTable:
        if isinstance(rows, np.ndarray) and rows.ndim == 1:  # `take` is some three times as quick
            rows = rows.nonzero()[0] if rows.dtype == bool else rows
            return type(self)(*[column.take(rows, 0) for column in vars(self).values()])
        return type(self)(*[column[rows] for column in vars(self).values()])

    def __setitem__(self: SomeTable, rows: Any, other: SomeTable) -> None:
        for name, column in vars(self).items():
            column[rows] = getattr(other, name)

    def joined(self: SomeTable, other: SomeTable) -> SomeTable:
        return type(self)(
            **{name: np.concatenate([a, getattr(other, name)]) for name, a in vars(self).items()}
        )


def wrap(angles: Any) -> Any:
    """The same angles in [-pi, pi)."""
    return (angles + np.pi) % (2 * np.pi) - np.pi


def pairs(vectors: Array) -> Array:
    """Complex (...) -> real (..., 2)."""
    vectors = np.array(vectors, complex, order="C")
    return vectors.reshape(-1).view(float).reshape(*vectors.shape, 2)


def dot(a: Any, b: Any) -> Any:
    """The scalar product of complex vectors."""
    return a.real * b.real + a.imag * b.imag


def symmetric(matrices: Array) -> Array:
    """Without what rounding has made differ between the two halves."""
    return (matrices + matrices.swapaxes(-1, -2)) / 2


def transformed(points: Array, transform: Array) -> Array:
    """(N, 3) points under a 4 x 4 transform. Those that are not finite stay so, without a warning."""
    with np.errstate(over="ignore", invalid="ignore"):
        moved = transform[:3, :3] @ points.T
        moved += transform[:3, 3:]
    return moved.T


def group_means(groups: Array, values: Array, count: int) -> Array:
    """The mean value of groups 0 to count - 1, real or complex; 0 for an empty one."""
    return (kernels.group_middles if values.dtype.kind == "c" else kernels.group_means)(groups, values, count)


def run_sizes(starts: Array, total: int) -> Array:
    """The length of each run, given where each begins."""
    sizes = np.empty_like(starts)
    sizes[:-1], sizes[-1:] = starts[1:], total
    return sizes - starts


def logistic(log_odds: Any) -> Any:
    return 0.5 + 0.5 * np.tanh(log_odds / 2)
