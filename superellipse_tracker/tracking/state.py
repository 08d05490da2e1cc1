"""One track, as a plain object: its filter's estimate, and all else that is known of it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.classes import TRAITS, UNKNOWN, Traits
from superellipse_tracker.filters.base import NO_ESTIMATE, Estimate, Filter

ON_FOOT = 2.5  # log odds of a walker's parts, from which it is taken for one
MAX_TRACKS = 2000
VIOLATION, STATIC, IN_VIEW = "free-space violation", "static and distinct", "came into view"  # origins
DIVERGED = "filter diverged"
NOBODY = -1  # in place of a track's row
WALKING = 2.5  # m/s at the most
CERTAIN = 5.0  # the most log odds; an object can stop, or vanish, at any time
UNLIKELY = -3.0  # the log odds of existence, and of motion, before any evidence
HITS_FOR_VELOCITY = 3  # two give one, and the third shows that it is of one object
LONG_UNDER_WAY = 2.0  # s; longer than a track that hops through furniture keeps going


class Body(NamedTuple):
    """A filter's estimate at one time, in the scene."""

    centre: complex = 0j
    axis: complex = 1 + 0j  # of length 1
    halves: tuple[float, float] = (0.0, 0.0)  # m along that axis, and across it
    velocity: complex = 0j
    place_variance: float = 0.0  # m^2, summed over x and y
    velocity_variance: float = 0.0  # the same
    speed_variance: float = 0.0  # along the velocity alone

    @property
    def speed(self) -> float:
        return abs(self.velocity)

    @property
    def length(self) -> float:
        along, across = self.halves
        return 2 * along if along > across else 2 * across

    @property
    def width(self) -> float:
        return 2 * min(self.halves)

    @property
    def area(self) -> float:
        return 4 * self.halves[0] * self.halves[1]

    @property
    def lengthwise(self) -> complex:
        return self.axis if self.halves[0] > self.halves[1] else 1j * self.axis

    @property
    def way(self) -> complex:
        """Its velocity along its length, and across that."""
        return self.velocity / self.lengthwise

    def along(self, vector: complex) -> complex:
        """In its own axes."""
        return vector * self.axis.conjugate()

    def reach(self, way: complex) -> float:
        """Of its box from its centre, along a unit vector."""
        own = self.along(way)
        return abs(own.real) * self.halves[0] + abs(own.imag) * self.halves[1]

    def depth_in(self, other: Body) -> float:
        """How far its box must move to get clear of the other's; negative if it is clear."""
        ways, offset = (self.axis, 1j * self.axis, other.axis, 1j * other.axis), other.centre - self.centre
        return min(self.reach(way) + other.reach(way) - abs((offset / way).real) for way in ways)

    def outside(self, place: complex) -> float:
        """How far a place lies beyond its box; negative inside."""
        offset = self.along(place - self.centre)
        return max(abs(offset.real) - self.halves[0], abs(offset.imag) - self.halves[1])


@dataclass(slots=True, eq=False)
class TrackState:
    serial: int  # counts every birth
    born: float  # s
    last_seen: float  # s
    origin: str = ""  # why it started
    id: int = 0  # counts published tracks from 1; 0 until then
    ended: str = ""  # why, once it has
    filter: Filter | None = None  # until its first outline
    estimate: Estimate = NO_ESTIMATE  # as that last gave it
    body: Body = Body()  # at the time of the scan
    last_body: Body = Body()  # when it was last seen
    weighed: float = -math.inf  # s; when the evidence for its motion last was
    updated: float = -math.inf  # s; when its filter last had an outline

    hits: int = 0  # scans with columns on it
    seen_whole: int = 0  # those that showed free space on both sides of it
    size: int = 0  # its columns in the last of them
    usual_size: float = 0.0  # the most of late
    silhouette: float = 0.0  # the same in m across the line of sight
    margin: float = math.inf  # log ratio of its last returns, against their next best explanation
    shaped_size: int = 1  # its columns in its last shape update
    shaped: float = -math.inf  # s; when that was

    existence: float = UNLIKELY  # log odds that it is an object, rather than clutter or a piece of scenery
    objection: str = ""  # what spoke against that in the last evidence
    emptiness: float = 0.0  # the share of its contour that beams go through
    motion: float = UNLIKELY  # log odds that it moves
    clearance: float = 0.0  # m from its centre to the nearest scenery, while that matters
    moving: bool = False  # as published
    has_moved: bool = False  # whether it has plainly left its place, or has long been under way
    last_moved: float = -math.inf  # s
    is_released: bool = False  # whether the scene has been told that it is no scenery
    shift: complex = 0j  # m; how far its centre has lately got
    path: float = 0.0  # and by how long a way
    travel: complex = 0j  # m; its recent way, which tells front from back
    time_in_motion: float = 0.0  # s for which it has been seen to move
    first_velocity: complex | None = None  # that its filter starts from, if any is known
    recent_velocity: complex = 0j  # averaged
    top_speed: float = 0.0  # m/s, while moving

    kind: int = UNKNOWN  # the published class
    p_unknown: float = 1.0  # the probability that it is of no class
    gait: float = 0.0  # log odds that it shows a walker's parts: legs that stride, or a figure in a cloud
    wheels: float = -2.0  # log odds that its parts in a planar scan travel as one
    stance: complex = 0j  # m from one of those to the other, when that last changed
    in_a_row: bool = False  # whether it has stood beside a parked vehicle
    is_slender: bool = False  # whether each of its planar pieces is as thin as a castor
    leafy: float = 0.0  # about the share of its returns that look like foliage
    base: float = 0.0  # z in the tracking frame
    level: float = 0.0  # z of its body in the scene
    height: float = 0.0  # m that it is at least
    tallest: float = math.inf  # and at most

    @property
    def traits(self) -> Traits:
        return TRAITS[self.kind]

    @property
    def on_foot(self) -> bool:
        return self.gait >= ON_FOOT

    @property
    def on_wheels(self) -> bool:
        return self.wheels > 0

    @property
    def is_long_under_way(self) -> bool:
        return self.time_in_motion > LONG_UNDER_WAY

    @property
    def has_velocity(self) -> bool:
        return self.hits >= HITS_FOR_VELOCITY

    @property
    def is_established(self) -> bool:
        return self.id > 0 and self.hits >= HITS_FOR_VELOCITY

    @property
    def may_move(self) -> bool:
        """Whether it has moved, or the beams have lately hinted at that."""
        return self.motion > UNLIKELY or self.has_moved

    @property
    def is_mover(self) -> bool:
        """Whether it is, or has been, published as one."""
        return self.moving or self.has_moved

    @property
    def is_parked(self) -> bool:
        return self.traits.has_panels and self.hits > 1 and not self.is_mover

    @property
    def likely_moves(self) -> bool:
        return self.motion > 0

    @property
    def stands(self) -> bool:
        return self.is_established and not self.may_move

    @property
    def outpaces_a_walker(self) -> bool:
        return self.likely_moves and self.body.speed > WALKING

    @property
    def is_fixture(self) -> bool:
        """Whether it has always stood, and is of no class that might set off."""
        return self.kind == UNKNOWN and self.gait <= 0 and self.stands


def of_owners(flags: list[bool], owners: Array) -> Array:
    """Given a flag for each track: that of each column's owner, and false where it has none."""
    return np.array([*flags, False])[owners]
