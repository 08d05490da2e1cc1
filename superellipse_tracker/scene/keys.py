"""Key scans: those that a sensor's later scans are located by and compared with."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from superellipse_tracker.arrays import Array, Table
from superellipse_tracker.pose import Twist
from superellipse_tracker.scene.surfels import Surfels
from superellipse_tracker.scene.views import View
from superellipse_tracker.segmentation.ground import Ground

RECENT = 1.5  # s; for so long an object keeps about to its course, and the pose to its landmarks


@dataclass
class Marks(Table):
    """Columns of a key scan."""

    point: Array  # in the scene
    level: Array
    spread: Array
    serial: Array  # of the track that owned each; -1 for none


@dataclass(eq=False)
class KeyScan:
    time: float
    view: View
    coverage: int
    height: float  # m, of the sensor by TF
    ground: Ground | None
    surfels: Surfels  # of what stood still, about the sensor
    twist: Twist  # that it was de-skewed by, along the scan's axes
    marks: Marks
    # For these, see `Location`.
    slippage: tuple[float, float] | None
    slip: float
    yaw_std: float
    smear: float
    turned: float


class Past:
    """The key scans of one sensor that a new scan is compared with, the newest first."""

    def __init__(self, keys: list[KeyScan]) -> None:
        self.keys, self.planar, self.views = keys, keys[0].view.planar, [key.view for key in keys]
        self.recent = [key for key in keys if keys[0].time - key.time < RECENT]
        self.origins = np.array([view.pose.origin for view in self.views])
        self.times = np.array([key.time for key in keys])

    @cached_property
    def recent_landmarks(self) -> Surfels:
        return reduce(Surfels.joined, [key.surfels.placed(key.view.pose) for key in self.recent[:2]])

    @cached_property
    def old_landmarks(self) -> Surfels:
        return self.recent[-1].surfels.placed(self.recent[-1].view.pose)

    @cached_property
    def marks(self) -> tuple[Marks, Array, Array]:
        """The recent keys' marks; the key of each, and the range from that."""
        marks = reduce(Marks.joined, [key.marks for key in self.recent])
        keys = np.repeat(np.arange(len(self.recent)), [len(key.marks) for key in self.recent])
        return marks, keys, np.abs(marks.point - self.origins[keys])
