"""Array idioms that the core shares.

Inside the core a point or vector of the plane is a complex number, so a rotation is a product.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.kernels import distinct as distinct
from superellipse_tracker.kernels import group_maxima as group_maxima
from superellipse_tracker.kernels import group_radii as group_radii
from superellipse_tracker.kernels import run_starts as run_starts

Array = np.ndarray
SomeTable = TypeVar("SomeTable", bound="Table")
SomeRecord = TypeVar("SomeRecord")
VOXEL_BITS = 21  # for each axis, so that three fit an integer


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
        return type(self)(*map(np.concatenate, zip(vars(self).values(), vars(other).values())))


def altered(original: SomeRecord, **changes: Any) -> SomeRecord:
    """As `dataclasses.replace`, but quicker: for a dataclass that checks and caches nothing."""
    copy = object.__new__(type(original))
    vars(copy).update(vars(original), **changes)
    return copy


def wrap(angles: Any) -> Any:
    """The same angles in [-pi, pi)."""
    return (angles + np.pi) % (2 * np.pi) - np.pi


def pairs(points: Array) -> Array:
    """Complex (...) -> real (..., 2)."""
    return np.array(points, complex, order="C")[..., None].view(float)


def vectors(values: Array) -> Array:
    """Real (..., 2) -> complex (...)."""
    return np.array(values, float, order="C").view(complex)[..., 0]


def dot(a: Any, b: Any) -> Any:
    """The scalar product of complex vectors."""
    return (a.conjugate() * b).real


def clipped(values: Any, low: Any, high: Any) -> Any:
    """As `np.clip`, whose checks cost more than a few values do."""
    return np.minimum(np.maximum(values, low), high)


def symmetric(matrices: Array) -> Array:
    """Without what rounding has made differ between the two halves."""
    return (matrices + matrices.swapaxes(-1, -2)) / 2


def transformed(points: Array, transform: Array) -> Array:
    """(N, 3) points under a 4 x 4 transform. Those that are not finite stay so, without a warning."""
    with np.errstate(over="ignore", invalid="ignore"):
        # For a cloud, `@` would wake BLAS's threads, and those keep every other core busy while they wait.
        moved = np.einsum("ij,jn->in", transform[:3, :3], np.ascontiguousarray(points.T))
        moved += transform[:3, 3:]
    return moved.T


def voxel_keys(points: Array, size: float) -> Array:
    """One number for the cell of each (N, 2) or (N, 3) point. The cells wrap around after two million."""
    cells = np.floor(points / size).astype(np.int64) % 2**VOXEL_BITS
    return cells @ 2 ** (VOXEL_BITS * np.arange(points.shape[1]))


def group_means(groups: Array, values: Array, count: int) -> Array:
    """The mean value of groups 0 to count - 1, real or complex; 0 for an empty one."""
    return (kernels.group_middles if values.dtype.kind == "c" else kernels.group_means)(groups, values, count)


def group_sums(groups: Array, count: int, *values: Array) -> list[list[float]]:
    """For each of groups 0 to count - 1, the sum of each kind of value. A negative group is none."""
    return kernels.group_sums(groups, np.array(values, float), count).tolist()


def indices(flags: Array) -> Array:
    """As `np.flatnonzero`, without the wrappers that are most of its cost for a few flags."""
    return flags.ravel().nonzero()[0]


def some(values: Array) -> bool:
    """As `values.any()`, which takes four times as long for a few."""
    return bool(np.count_nonzero(values))


def nearest(points: Array, asked: Array, reach: float = np.inf) -> tuple[Array, Array]:
    """The distance and index of the point that is nearest to each asked place; -1 if none is within reach."""
    return kernels.nearest(points, np.zeros(len(points), int), asked, np.zeros(len(asked), int), reach)


def among(values: Array, chosen: Array | list[int], count: int) -> Array:
    """As `np.isin`, for numbers from -1 to count - 1."""
    flags = np.zeros(count + 1, bool)
    flags[chosen] = True
    return flags[values]


def run_sizes(starts: Array, total: int) -> Array:
    """The length of each run, given where each begins."""
    sizes = np.empty_like(starts)
    sizes[:-1], sizes[-1:] = starts[1:], total
    return sizes - starts


def run_ends(keys: Array) -> Array:
    """(R, 2): the first and the last index of each run of equal keys."""
    starts = run_starts(keys)
    return np.array([starts, starts + run_sizes(starts, len(keys)) - 1]).T


def logistic(log_odds: Any) -> Any:
    return 0.5 + 0.5 * np.tanh(log_odds / 2)
