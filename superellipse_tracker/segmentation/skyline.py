"""Whether an outline ends because its object does, or because the view of it does."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.config import Config
from superellipse_tracker.segmentation.columns import Columns
from superellipse_tracker.segmentation.image import RangeImage
from superellipse_tracker.segmentation.rays import TURN

SIDES = np.array([-1, 1])  # clockwise, anticlockwise
NEIGHBOURS = np.array([1, 2])[:, None, None] * SIDES  # sectors; one may hold no beam


class Skyline:
    """The highest thing in each bearing sector, up to each range."""

    def __init__(self, columns: Columns, view: RangeImage, sectors: int, config: Config) -> None:
        self._columns, self._view, self._sectors = columns, view, sectors
        self._gap, self._limit = config.segmentation.cluster_gap, min(config.sensor.max_range, view.limit)
        self._stride = 2 * (config.sensor.max_range + self._gap)
        self._keys = columns.sector * self._stride + columns.range
        # Angles lie within ±2, so this running maximum starts afresh in each sector.
        tops = np.arctan2(columns.base + columns.height, columns.range)
        self._highest = np.maximum.accumulate(4 * columns.sector + tops)

    def is_open(self, ends: Array) -> Array:
        """(N, 2) columns -> whether beams got past the first clockwise, and the second anticlockwise.

        A side is closed by something tall enough that is nearer or touches, or by the view's end.
        """
        columns = self._columns
        reach, sectors = columns.range[ends], (columns.sector[ends] + NEIGHBOURS) % self._sectors
        before = np.searchsorted(self._keys, sectors * self._stride + reach + self._gap / 2) - 1
        sight = 4 * sectors + np.arctan2(columns.middle[ends], reach) - 1e-6
        clear = ((before < 0) | (self._highest[before] < sight)).all(0)
        covered = self._view.covers(columns.bearing[ends] + 3 * SIDES * TURN / self._sectors)
        return clear & covered & (reach < self._limit - self._gap)
