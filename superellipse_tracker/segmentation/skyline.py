"""Whether an outline ends because its object does, or because the view of it does."""

from __future__ import annotations

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array, some
from superellipse_tracker.config import Config
from superellipse_tracker.segmentation.columns import Columns
from superellipse_tracker.segmentation.image import RangeImage
from superellipse_tracker.segmentation.rays import TURN

SIDES = np.array([-1, 1])  # clockwise, anticlockwise


class Skyline:
    """What stands in the sectors beside a column, up to its range."""

    def __init__(self, columns: Columns, view: RangeImage, sectors: int, config: Config) -> None:
        self._columns, self._view, self._sectors = columns, view, sectors
        self._gap, self._limit = config.segmentation.cluster_gap, min(config.sensor.max_range, view.limit)

    def is_open(self, ends: Array) -> Array:
        """(N, 2) columns -> whether beams got past the first clockwise, and the second anticlockwise.

        A side is closed by something tall enough that is nearer or touches, or by the view's end.
        """
        screened = kernels.is_screened(self._columns, ends, self._sectors, self._gap / 2)
        is_open = ~screened & (self._columns.range[ends] < self._limit - self._gap)
        if some(self._view.blind):
            is_open &= self._view.covers(self._columns.bearing[ends] + SIDES * (3 * TURN / self._sectors))
        return is_open
