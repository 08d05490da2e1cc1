"""Range images with their poses, stacked so that several are asked at once."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.pose import Lift, Pose
from superellipse_tracker.segmentation.image import LEVELS, ROW, RangeImage, rows_of


class View(NamedTuple):
    image: RangeImage
    pose: Pose
    lift: Lift


class Sight(NamedTuple):
    reach: Array  # m from the sensor to the place
    seen_to: Array  # m that all beams around it got; 0 where none went
    returned: Array  # whether they ended on something, rather than in silence
    miss: Array | float  # m above or below the place at which the nearest of them passed


class Views:
    def __init__(self, views: Sequence[View], planar: bool) -> None:
        images, self._planar = [view.image for view in views], planar
        self.origins, turns = np.array([view.pose for view in views]).T
        self._backs, self.limits = turns.conj(), np.array([image.limit for image in images])
        self._rows, self._bins = np.array([image.gaps.shape for image in images]).T
        self._starts = np.cumsum(self._rows * self._bins) - self._rows * self._bins
        self._minima = _joined([image.minima for image in images])
        if not planar:
            heights, self._slopes = np.array([view.lift for view in views]).T
            self._heights, self._first_rows = heights.real, np.array([image.first_row for image in images])
            self._gaps = _joined([image.gaps for image in images])

    def sight(self, which: Any, points: Array, z: Array, radius: Array | float) -> Sight:
        """What the beams of views `which` did within `radius` of each place. All broadcast."""
        offsets, bins = (points - self.origins[which]) * self._backs[which], self._bins[which]
        reach = np.abs(offsets) + 1e-6
        middle = np.arctan2(offsets.imag, offsets.real) * (bins / (2 * np.pi)) + 2 * bins
        half = np.minimum(np.maximum(radius * (bins / (2 * np.pi)) / reach, 0.75), 2 ** (LEVELS - 1) - 1)
        first, last = (middle - half).astype(np.intp), (middle + half).astype(np.intp) + 1
        level = np.frexp(last - first)[1] - 1
        line = LEVELS * self._starts[which] + level * (self._rows[which] * bins)
        inside, miss = True, 0.0
        if not self._planar:
            z = z - self._heights[which] - (offsets * self._slopes[which].conj()).real
            rows = rows_of(z, reach) - self._first_rows[which]
            inside = (rows >= 0) & (rows < self._rows[which])
            line = line + rows * inside * bins
            miss = (
                self._gaps[self._starts[which] + rows * inside * bins + middle.astype(np.intp) % bins]
                * ROW
                * reach
            )
        seen_to = np.minimum(
            self._minima[line + first % bins], self._minima[line + (last - (1 << level)) % bins]
        )
        return Sight(reach, np.where(inside, seen_to, 0), seen_to < self.limits[which], miss)


def _joined(arrays: list[Array]) -> Array:
    return np.concatenate([array.ravel() for array in arrays]) if len(arrays) > 1 else arrays[0].ravel()
