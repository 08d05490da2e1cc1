"""The classes, and the usual objects that make them up."""

from __future__ import annotations

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from superellipse_tracker.arrays import Array

CLASSES = ("person", "cyclist", "car", "truck", "robot", "unknown")
PERSON, CYCLIST, CAR, TRUCK, ROBOT, UNKNOWN = range(len(CLASSES))


class Traits(NamedTuple):
    """What sets a class apart, besides the sizes and speeds of its usual objects."""

    walks: bool = False  # upright on legs: it has a gait, sways where it stands, and may set off any way
    is_ridden: bool = False  # spokes under a rider: it points where it goes, and shows two trunks
    least_roundness: float = 0.04  # 1 / the highest exponent; arms and bags make no corners of a person
    has_panels: bool = False  # a vehicle's: they are smooth, and nothing else stands within them
    largest: tuple[float, float] = (math.inf, math.inf)  # m of length and width that it does not grow past

    @property
    def has_limbs(self) -> bool:
        """So its outline changes from scan to scan."""
        return self.walks or self.is_ridden


TRAITS = (
    Traits(walks=True, least_roundness=0.3),  # person
    Traits(is_ridden=True),  # cyclist
    Traits(has_panels=True, largest=(5.5, 2.0)),  # car
    Traits(has_panels=True, largest=(math.inf, 2.6)),  # truck
    Traits(),  # robot
    Traits(),  # unknown
)
# The same by trait, for arrays of classes.
WALKS, IS_RIDDEN, _, HAS_PANELS, _ = map(np.array, zip(*TRAITS))
HAS_LIMBS = WALKS | IS_RIDDEN  # so its outline changes from scan to scan

# Class; share of what moves, and of what stands; length, width and height in m, each with the
# deviation of its logarithm; 1 / exponent and its deviation; top speed in m/s. The last row stands
# for everything else.
USUAL = {
    "road": [
        (PERSON, 0.2, 0.02, 0.5, 0.3, 0.5, 0.25, 1.7, 0.1, 0.35, 0.15, 3.5),
        (CYCLIST, 0.08, 0.005, 1.8, 0.12, 0.55, 0.2, 1.7, 0.08, 0.3, 0.15, 25),
        (CAR, 0.08, 0.03, 3.6, 0.12, 1.62, 0.055, 1.48, 0.06, 0.2, 0.12, 50),  # city car
        (CAR, 0.3, 0.12, 4.45, 0.09, 1.8, 0.06, 1.45, 0.08, 0.2, 0.12, 70),
        (CAR, 0.2, 0.06, 4.6, 0.09, 1.9, 0.05, 1.75, 0.08, 0.2, 0.12, 60),  # SUV
        (CAR, 0.04, 0.008, 5.2, 0.08, 2.0, 0.05, 2.05, 0.08, 0.17, 0.12, 50),  # van
        (CAR, 0.02, 0.015, 6.2, 0.11, 2.2, 0.09, 2.05, 0.08, 0.15, 0.12, 50),  # pickup
        (CAR, 0.03, 0.005, 6.1, 0.1, 2.15, 0.08, 2.65, 0.08, 0.15, 0.12, 45),  # high-roofed van
        (TRUCK, 0.02, 0.002, 7.8, 0.2, 2.4, 0.06, 3.25, 0.12, 0.12, 0.1, 40),
        (TRUCK, 0.02, 0.001, 12.0, 0.06, 2.55, 0.03, 3.2, 0.06, 0.1, 0.1, 35),  # bus
        (TRUCK, 0.015, 0.0005, 16.5, 0.06, 2.55, 0.03, 3.95, 0.04, 0.1, 0.1, 35),  # articulated lorry
        (TRUCK, 0.002, 0.0001, 30.0, 0.25, 2.5, 0.06, 3.5, 0.08, 0.1, 0.1, 30),  # tram
        (ROBOT, 0.005, 0.0005, 0.8, 0.3, 0.55, 0.3, 0.7, 0.4, 0.25, 0.15, 8),
        (UNKNOWN, 0.06, 1.0, 1.5, 1.3, 0.8, 1.1, 1.5, 0.9, 0.35, 0.3, 9),
    ],
    "indoor": [
        (PERSON, 0.4, 0.03, 0.38, 0.25, 0.47, 0.22, 1.7, 0.1, 0.42, 0.1, 3.5),
        (PERSON, 0.08, 0.003, 0.6, 0.25, 0.53, 0.2, 1.7, 0.1, 0.42, 0.1, 3.5),  # in mid-stride, or with a bag
        (ROBOT, 0.25, 0.03, 0.45, 0.15, 0.21, 0.2, 0.2, 0.5, 0.17, 0.12, 15),  # scale car
        (ROBOT, 0.14, 0.018, 0.65, 0.3, 0.48, 0.25, 0.45, 0.45, 0.25, 0.15, 5),
        (ROBOT, 0.01, 0.002, 0.65, 0.3, 0.52, 0.2, 1.25, 0.18, 0.25, 0.15, 3),  # with a mast, or a load
        (ROBOT, 0.04, 0.004, 1.3, 0.2, 0.8, 0.15, 0.9, 0.55, 0.12, 0.1, 4),  # of a pallet's size
        (TRUCK, 0.02, 0.002, 2.4, 0.2, 1.15, 0.15, 2.1, 0.1, 0.15, 0.12, 6),  # forklift
        (UNKNOWN, 0.05, 1.0, 0.5, 1.3, 0.3, 1.1, 1.0, 0.9, 0.35, 0.3, 100),
    ],
}  # fmt: skip


class Catalogue(NamedTuple):
    """USUAL by column."""

    kind: Array
    moving_share: Array
    still_share: Array
    length: Array
    length_spread: Array
    width: Array
    width_spread: Array
    height: Array
    height_spread: Array
    roundness: Array
    roundness_spread: Array
    top_speed: Array


@cache
def catalogue(sizes: str) -> Catalogue:
    return Catalogue(*map(np.array, zip(*USUAL[sizes])))
