"""How many 32-bit floats make a point in a .bin file, which has no header to say so."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.errors import InputError

WIDTHS = (3, 4, 5, 6)  # KITTI has 4, and nuScenes 5
FILES, FLOATS = 9, 60_000  # that are looked at
PLAIN = 30.0  # times what chance gives; a Lidar's points give thousands
ROOM = 0.9  # twice the right width parts the columns no better than the right one


def floats_a_point(paths: Sequence[Path]) -> int:
    """Read at the right width, x, y, z and intensity each keep to a column, and the columns differ.

    At any other, each column is a blend of them. Where the values do not tell, the files' sizes may.
    """
    contrasts, fitting, read = np.zeros(len(WIDTHS)), np.zeros(len(WIDTHS)), 0
    for path in paths[:: 1 + len(paths) // FILES]:
        with suppress(OSError):  # it is named when its turn comes
            values, size = np.fromfile(path, "<f4", FLOATS), path.stat().st_size
            if len(values) >= max(WIDTHS):
                contrasts += [_contrast(values, width) for width in WIDTHS]
                fitting += [size % (4 * width) == 0 for width in WIDTHS]
                read += 1
    if not read:
        return 4  # no file has a point, at any width
    possible = [width for width, count in zip(WIDTHS, fitting) if 2 * count > read]
    if contrasts.max() > PLAIN * read:
        plainest = WIDTHS[int(np.argmax(contrasts >= ROOM * contrasts.max()))]
        possible = [plainest] if plainest in possible else []
    else:
        possible = [width for width in possible if width in (4, 5)]
    if len(possible) != 1:
        raise InputError(
            f"cannot tell how many floats make a point in {paths[0]}: give --floats 4 for KITTI's x, y, z "
            "and intensity, or --floats 5 for nuScenes'"
        )
    return possible[0]


def _contrast(values: Array, width: int) -> float:
    """The spread between the columns' means, in units of that of a single value; a few by chance."""
    with np.errstate(invalid="ignore"):
        table = np.nan_to_num(values[: len(values) // width * width].reshape(-1, width)).astype(float)
    features = np.sign(table), np.log1p(np.abs(table))
    return float(sum(table.size * f.mean(0).var() / max(f.var(), 1e-12) for f in features))
