"""Range images with their poses, of which several are asked at once."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array
from superellipse_tracker.pose import Lift, Pose
from superellipse_tracker.segmentation.image import ROW, RangeImage

WINDOW = (0.75, 31.0)  # the least and the most bins that are asked to either side of a place


@dataclass
class View:
    image: RangeImage
    pose: Pose
    lift: Lift


class Sight(NamedTuple):
    reach: Array  # m from the sensor to the place
    seen_to: Array  # m that all beams around it got; 0 where none went
    returned: Array  # whether they ended on something, rather than in silence
    miss: Array  # m above or below the place at which the nearest of them passed


class Views:
    def __init__(self, views: Sequence[View], planar: bool) -> None:
        self._views, self._row_height = views, 0.0 if planar else ROW
        self.origins = np.array([view.pose.origin for view in views])

    def sight(self, which: Any, points: Array, z: Array, radius: Array | float) -> Sight:
        """What the beams of views `which` did within `radius` of each place. All broadcast."""
        shape = np.broadcast(which, points, z, radius).shape
        which, points, z, radius = [_flat(part, shape) for part in (which, points, z, radius)]
        found = kernels.sight(self._views, which, points, z, radius, self._row_height, WINDOW)
        return Sight(*found) if len(shape) == 1 else Sight(*[part.reshape(shape) for part in found])


def _flat(values: Any, shape: tuple[int, ...]) -> Array:
    values = np.asarray(values)
    if values.shape != shape:
        given, values = values, np.empty(shape, values.dtype)
        values[...] = given
    return values.ravel()
