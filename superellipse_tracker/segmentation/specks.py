"""Things in the air: a drop or a flake stops one beam, and anything solid stops its neighbours too."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.segmentation.columns import Columns

RESOLVED = 0.3  # cluster gaps between beams; with more, a solid thing may well give a lone return
STEEPEST = 4.0  # beam spacings in depth from one return to the next, on a surface that is not grazed


def specks(columns: Columns, sectors: int, noise: Array, gap: float) -> Array:
    """Whether each column is a lone return, with none at its range in the sectors beside it."""
    lone = np.flatnonzero((columns.returns == 1) & (columns.range < RESOLVED * gap * sectors / (2 * np.pi)))
    stride = 2 * columns.range.max(initial=0) + 10
    keys = columns.sector * stride + columns.range
    depth = STEEPEST * (2 * np.pi / sectors * columns.range[lone] + noise[lone])
    beside = (columns.sector[lone] + np.array([[-1], [1]])) % sectors * stride + columns.range[lone]
    found = np.append(keys, np.inf)[np.searchsorted(keys, beside - depth)] < beside + depth
    found = (
        found.any(0)
        | (np.append(keys, np.inf)[lone + 1] - keys[lone] < depth / 2)
        | (keys[lone] - np.append(keys, -np.inf)[lone - 1] < depth / 2)
    )
    speck = np.zeros(len(columns), bool)
    speck[lone] = ~found
    return speck
