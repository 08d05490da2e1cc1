"""Range images with their poses, and what their beams did around a place."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array
from superellipse_tracker.pose import Lift, Pose
from superellipse_tracker.scan import SHORT_RANGE
from superellipse_tracker.segmentation.image import ROW, RangeImage

# A sign that a place was free is unsure if the beams sent nothing back, since they may have met something
# dark; or if they passed above and below it, since something thin would fit between;
# or if a shadow lay close beside it, which a small error of the pose would have put over it.
UNSURE, SURE = 1, 2
PASSED, CAME_BACK, CLOSE, PASSED_BESIDE_A_SHADOW = 1, 2, 4, 8  # what the beams did at a place
SIGNS = np.array([
    SURE if facts == PASSED | CAME_BACK | CLOSE else UNSURE * bool(facts & (PASSED | PASSED_BESIDE_A_SHADOW))
    for facts in range(16)
])  # fmt: skip
# Scanners of short range triangulate, and their ranges go wrong with the square of the distance:
# at the limit, by up to this share. A wall then seems to move as the sensor nears it.
TRIANGULATION = 0.25


@dataclass
class View:
    image: RangeImage
    pose: Pose
    lift: Lift
    planar: bool


@dataclass
class Asking:
    row_height: float  # see `ROW`; 0 for a planar view
    least_bins: float = 0.75  # to either side of a place, so that the beams on both sides of it count
    shadow: float = 4.0  # margins; a post or a twig so far before a place only shades it
    narrow: float = 0.15  # of the margin; with a shadow beyond this and within that, a sign is unsure
    most_bins: float = 31.0  # only a place right beside the sensor needs more
    fading: float = 0.9  # of the sensor's range; beyond that, returns from what stands come and go


ASKING = {True: Asking(0.0), False: Asking(ROW)}  # by whether the view is planar


class Places(NamedTuple):
    """Where columns stand, or stood, in the scene."""

    point: Array
    level: Array  # z
    spread: Array  # m from the lowest return to the highest
    range: Array  # m at which each was seen
    blur: Array  # m by which noise may put that off


class Margins(NamedTuple):
    """How far a still thing may seem to have moved between each key scan and this one."""

    shifts: Array  # m
    swings: Array  # rad
    origins: Array  # of the key scans
    origin: complex = 0j  # of this one
    bend: float = 0.0  # m for each rad of parallax: an untimed sweep shifts each bearing by another amount
    seam: complex = 0j  # the way of the sweep's first beam, if it may be torn there
    tear: tuple[float, float] = (0.0, 0.0)  # m and rad of that
    near_the_seam: float = 0.75  # cosine of the angle to it


class Query(NamedTuple):
    chosen: Array  # of the places
    keys: Array | None = None  # the key scan that each is compared with, if not all
    back: Array | None = None  # m from each to the place that is meant
    doubt: Array | None = None  # m more of margin


class Sight(NamedTuple):
    reach: Array  # m from the sensor to the place
    seen_to: Array  # m that all beams around it got; 0 where none went
    miss: Array  # m above or below the place at which the nearest of them passed


class Signs(NamedTuple):
    sign: Array  # 0, UNSURE or SURE: the best that any view gave
    first: Array  # the first of those asked that gave it
    hits: Array  # a bit for each of those whose beams ended about there, the lowest for the first
    margin: Array  # m, in the last of them


def sight(view: View, points: Array, levels: Array, radius: float) -> Sight:
    """What the beams did within `radius` of each place."""
    return Sight(*kernels.sight(view, points, levels, radius, ASKING[view.planar]))


def seen_through(views: Sequence[View], margins: Margins, places: Places, query: Query) -> Signs:
    limit = views[0].image.limit
    bending = TRIANGULATION / limit if 0 < limit <= SHORT_RANGE else 0.0
    return Signs(
        *kernels.seen_through(views, margins, places, query, bending, ASKING[views[0].planar], SIGNS)
    )
