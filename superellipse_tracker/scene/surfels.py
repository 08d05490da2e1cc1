"""Short pieces of upright surface, by which one scan is laid on another."""

from __future__ import annotations

from dataclasses import dataclass

from superellipse_tracker.arrays import Array, Table, altered
from superellipse_tracker.pose import Pose


@dataclass
class Surfels(Table):
    """Those of one scan are in the order of their things."""

    point: Array  # complex, m
    normal: Array  # complex, towards the sensor
    variance: Array  # m^2, along the normal
    tilt: Array  # rad^2, the variance of the normal
    length: Array  # m
    column: Array  # one of its columns
    thing: Array  # its cluster
    vote: Array  # the most that its cluster counts for, if that may be an object; else inf
    delay: Array  # s

    def placed(self, pose: Pose) -> Surfels:
        return altered(self, point=pose.apply(self.point), normal=self.normal * pose.turn)
