"""Things in the air: a drop or a flake stops one beam, and anything solid stops its neighbours too."""

from __future__ import annotations

import math

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array
from superellipse_tracker.segmentation.columns import Columns

SPECK = 3  # returns at the most
RESOLVED = 0.3  # cluster gaps between beams; with more, a solid thing may well give a lone return
STEEPEST = 4.0  # beam spacings in depth from one return to the next, on a surface that is not grazed


def specks(columns: Columns, sectors: int, noise: Array, gap: float) -> Array:
    """Whether each column is a lone return, with none at its range in the sectors beside it."""
    furthest = RESOLVED * gap * sectors / math.tau
    return kernels.lone_returns(columns, columns.returns, noise, sectors, furthest, STEEPEST)
