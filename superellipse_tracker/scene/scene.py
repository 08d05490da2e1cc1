"""The scene: each sensor's recent key scans, and one grid of what has stood still.

Its frame is the tracking frame as it was at the first scan, and stays with the ground from then on.
"""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from superellipse_tracker.arrays import Array, Table
from superellipse_tracker.config import Config
from superellipse_tracker.locating.surfels import Surfels
from superellipse_tracker.pose import Twist
from superellipse_tracker.scene.occupancy import Occupancy
from superellipse_tracker.scene.views import View, Views
from superellipse_tracker.segmentation.ground import Ground

SPACING = 0.18  # s between key scans
LOOKS_BACK = (1, 3, 7)  # those that are compared: about 0.1 to 1.4 s ago


@dataclass
class Marks(Table):
    """Columns of a key scan."""

    point: Array  # in the scene
    level: Array
    spread: Array
    serial: Array  # of the track that owned each; -1 for none


@dataclass
class KeyScan:
    time: float
    view: View
    height: float  # m, of the sensor by TF
    ground: Ground | None
    surfels: Surfels  # of what stood still, about the sensor
    twist: Twist  # that it was de-skewed by, along the scan's axes
    slippage: tuple[float, float] | None  # see `Location`
    marks: Marks
    slip: float  # m; see `Location`
    yaw_std: float  # rad


class Past:
    """The key scans of one sensor that a new scan is compared with, the newest first."""

    def __init__(self, keys: list[KeyScan], planar: bool) -> None:
        self.keys, self.planar, self.views = keys, planar, Views([key.view for key in keys], planar)
        self.times, self.slips, self.yaw_stds = np.array([(k.time, k.slip, k.yaw_std) for k in keys]).T

    @cached_property
    def recent_landmarks(self) -> Surfels:
        return reduce(Surfels.joined, [key.surfels.placed(key.view.pose) for key in self.keys[:2]])

    @cached_property
    def old_landmarks(self) -> Surfels:
        return self.keys[-1].surfels.placed(self.keys[-1].view.pose)

    @cached_property
    def marks(self) -> tuple[Marks, Array]:
        """All the keys' marks, and the key of each. What no track owned is kept from the newest alone."""
        marks = self.keys[0].marks
        sizes = [len(marks)]
        for key in self.keys[1:]:
            marks = marks.joined(key.marks[key.marks.serial >= 0])
            sizes.append(len(marks) - sum(sizes))
        return marks, np.repeat(np.arange(len(sizes)), sizes)


class Scene:
    """Free space is kept for each sensor apart: what one laser passes over, a lower one may hit."""

    def __init__(self, config: Config) -> None:
        self.occupancy = Occupancy(config.sensor)
        self._keys: dict[str, deque[KeyScan]] = {}
        self._pasts: dict[str, Past] = {}
        self._longest_gap = config.tracking.hidden_time

    def past(self, sensor: str, time: float, planar: bool) -> Past | None:
        past = self._pasts.get(sensor)
        if past and (past.planar != planar or time - past.times[0] > self._longest_gap):
            self.forget(sensor)
        return self._pasts.get(sensor)

    def wants_key(self, sensor: str, time: float) -> bool:
        return sensor not in self._pasts or time - self._pasts[sensor].times[0] >= SPACING

    def add_key(self, sensor: str, key: KeyScan, planar: bool) -> None:
        keys = self._keys.setdefault(sensor, deque(maxlen=max(LOOKS_BACK)))
        keys.append(key)
        backs = sorted({min(back, len(keys)) for back in LOOKS_BACK})
        self._pasts[sensor] = Past([keys[-back] for back in backs], planar)

    def forget(self, sensor: str) -> None:
        self._keys.pop(sensor, None)
        self._pasts.pop(sensor, None)
