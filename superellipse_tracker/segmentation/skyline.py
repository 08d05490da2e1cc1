"""Whether an outline ends because its object does, or because the view of it does."""

from __future__ import annotations

from typing import NamedTuple

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array
from superellipse_tracker.config import Config
from superellipse_tracker.segmentation.columns import Columns
from superellipse_tracker.segmentation.image import RangeImage
from superellipse_tracker.segmentation.rays import TURN


class Skyline(NamedTuple):
    """A side is closed by something tall enough that is nearer or touches, or by the view's end."""

    columns: Columns
    sectors: int
    depth: float  # m behind a column, within which another touches it
    furthest: float  # m at which the view ends
    beyond: float  # rad beside a column that must be in view
    blind: Array  # see `RangeImage`

    def is_open(self, ends: Array) -> Array:
        """(N, 2) columns -> whether beams got past the first clockwise, and the second anticlockwise."""
        return kernels.open_ends(self, ends)


def skyline_of(columns: Columns, view: RangeImage, sectors: int, config: Config) -> Skyline:
    gap, limit = config.segmentation.cluster_gap, min(config.sensor.max_range, view.limit)
    return Skyline(columns, sectors, gap / 2, limit - gap, 3 * TURN / sectors, view.blind)
