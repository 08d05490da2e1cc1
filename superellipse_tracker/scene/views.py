"""Range images with their poses, and what their beams did around a place."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array
from superellipse_tracker.pose import Lift, Pose
from superellipse_tracker.scan import SHORT_RANGE
from superellipse_tracker.segmentation.image import ROW, RangeImage

# A sign that a place was free is unsure if the beams sent nothing back, since they may have met something
# dark; or if they passed above and below it, since something thin would fit between;
# or if a shadow lay close beside it, which a small error of the pose would have put over it.
UNSURE, SURE = 1, 2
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


@dataclass
class Places:
    """Where columns stand, or stood, in the scene."""

    point: Array
    level: Array  # z
    spread: Array  # m from the lowest return to the highest
    range: Array  # m at which each was seen
    blur: Array  # m by which noise may put that off


class Sight(NamedTuple):
    reach: Array  # m from the sensor to the place
    seen_to: Array  # m that all beams around it got; 0 where none went
    miss: Array  # m above or below the place at which the nearest of them passed


class Signs(NamedTuple):
    sign: Array  # 0, UNSURE or SURE: the best that any view gave
    first: Array  # the first of those asked that gave it
    hits: Array  # a bit for each of those whose beams ended about there, the lowest for the first


def sight(view: View, points: Array, levels: Array, radius: float) -> Sight:
    """What the beams did within `radius` of each place."""
    return Sight(*kernels.sight(view, points, levels, radius, ASKING[view.planar]))


def seen_through(views: Sequence[View], which: Array, margins: Array, places: Places) -> Signs:
    """Whether beams went through N places, in the views `which` (K, N) that may be off by `margins` m."""
    limit = views[0].image.limit
    bending = TRIANGULATION / limit if 0 < limit <= SHORT_RANGE else 0.0
    return Signs(*kernels.seen_through(views, which, margins, places, bending, ASKING[views[0].planar]))
