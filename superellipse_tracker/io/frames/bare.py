"""How the points lie in a .bin file, which has no header to say so. Each begins with x, y and z."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.errors import InputError
from superellipse_tracker.scan import MAX_COORDINATE

WIDTHS = range(3, 17)  # floats a point
USUAL_WIDTHS = (4, 5)  # KITTI's and nuScenes'
PACKED = [size for size in range(13, 65) if size % 4]  # bytes of a point with a ring after its floats
FILES, BYTES = 9, 240_000  # that are looked at
PLAIN = 30.0  # times what chance gives; a Lidar's points give thousands
ROOM = 0.9  # twice the right width parts the columns no better than the right one
NEARLY_ALL = 0.95
TINIEST = 1e-18  # m; what rounding leaves of zero is larger, and a quarter of all bit patterns are smaller


class Layout(NamedTuple):
    size: int  # bytes of a point
    number: int = 4  # and of a coordinate

    def __str__(self) -> str:
        if self.size % 4:
            return f"{self.size} bytes"
        return f"{self.size // self.number} {'floats' if self.number == 4 else 'doubles'}"

    def table(self, data: bytes) -> Array:
        """A read-only view with a row for each whole point, of as many numbers as fit."""
        shape = len(data) // self.size, self.size // self.number
        return np.ndarray(shape, f"<f{self.number}", data, strides=(self.size, self.number))


class _Sample(NamedTuple):
    data: bytes
    size: int  # of its file


def layout_of(paths: Sequence[Path], floats: int | None = None) -> Layout:
    """The one that gives coordinates in most files. `floats` is the user's count of a point's numbers."""
    samples = []
    for path in paths[:: 1 + len(paths) // FILES]:
        with suppress(OSError), path.open("rb") as file:  # it is named when its turn comes
            if len(data := file.read(BYTES)) >= 4 * max(USUAL_WIDTHS):
                samples.append(_Sample(data, path.stat().st_size))
    if not samples:
        return Layout(4 * (floats or USUAL_WIDTHS[0]))  # no file has a point, in any layout
    if floats:
        layouts = [Layout(number * floats, number) for number in (4, 8)]
        return next((layout for layout in layouts if _holds(layout, samples)), layouts[0])
    for layout in map(Layout, PACKED):
        if _holds(layout, samples):
            return layout
    for number in (4, 8):
        fitting = [Layout(number * width, number) for width in _widths(samples, number)]
        if len(fitting := [layout for layout in fitting if _holds(layout, samples)]) == 1:
            return fitting[0]
    if any(_holds(Layout(number * width, number), samples) for number in (4, 8) for width in WIDTHS):
        raise InputError(
            f"cannot tell how many floats make a point in {paths[0]}: give --floats 4 for KITTI's x, y, z "
            "and intensity, or --floats 5 for nuScenes'"
        )
    raise InputError(
        f"{paths[0]} is cut off, or its points do not begin with x, y and z as little-endian floats or "
        "doubles. Save any other kind as .pcd, whose header describes it"
    )


def are_measures(values: Array) -> bool:
    """Rather than bytes of another meaning. What is zero or not finite may be a beam without a return."""
    with np.errstate(invalid="ignore"):
        sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    return len(sizes) > 0 and ((sizes > TINIEST) & (sizes < MAX_COORDINATE)).mean() > NEARLY_ALL


def _holds(layout: Layout, samples: list[_Sample]) -> bool:
    tables = [layout.table(data) for data, size in samples if size % layout.size == 0]
    return 2 * sum(are_measures(t[:, 0]) and are_measures(t[:, 1]) for t in tables) > len(samples)


def _widths(samples: list[_Sample], number: int) -> Sequence[int]:
    """Read at the right width, x, y, z and intensity each keep to a column, and the columns differ.

    At any other, each column is a blend of them. Where the values do not tell, the usual widths remain.
    """
    tables = {width: [_table(data, width, number) for data, _ in samples] for width in WIDTHS}
    contrasts = np.array([sum(map(_contrast, tables[width])) for width in WIDTHS])
    if contrasts.max() <= PLAIN * len(samples):
        return USUAL_WIDTHS
    plainest = WIDTHS[int(np.argmax(contrasts >= ROOM * contrasts.max()))]
    # Beams that take turns make the z of a multiple differ too, but a point shares its bearing with the next.
    parts = [width for width in WIDTHS if plainest % width == 0 and width < plainest]
    return [next((w for w in parts if np.median(list(map(_continuity, tables[w]))) > ROOM), plainest)]


def _table(data: bytes, width: int, number: int) -> Array:
    with np.errstate(invalid="ignore"):
        return np.nan_to_num(Layout(width * number, number).table(data)).astype(float)


def _contrast(table: Array) -> float:
    """The spread between the columns' means, in units of that of a single value; a few by chance."""
    features = (np.sign(table), np.log1p(np.abs(table))) if table.size else ()
    return float(sum(table.size * f.mean(0).var() / max(f.var(), 1e-12) for f in features))


def _continuity(table: Array) -> float:
    """The share of returns that lie in the quadrant of the one before."""
    quadrants = np.sign(table[table[:, :2].any(1), :2])
    return float((quadrants[1:] == quadrants[:-1]).all(1).mean()) if len(quadrants) > 1 else 0.0
