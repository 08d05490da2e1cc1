"""What is known of each track besides its filter's estimate."""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np

from superellipse_tracker.arrays import Array, Table
from superellipse_tracker.classes import UNKNOWN

MAX_TRACKS = 2000
NOBODY = -1  # in place of a row
RECENT = 0.5  # s
CERTAIN = 5.0  # the most log odds; an object can stop, or vanish, at any time
UNLIKELY = -3.0  # the log odds of existence, and of motion, before any evidence


@dataclass
class Records(Table):
    """A row per track, oldest first."""

    serial: Array  # counts every birth
    id: Array  # counts published tracks from 1; 0 until then
    hits: Array  # scans with points on it
    size: Array  # columns that it had in the last of those
    moving: Array  # as published
    travel: Array  # complex, m; its recent way, which tells front from back
    recent: Array  # complex, m/s; its velocity, averaged over about the last RECENT
    born: Array  # s
    last_seen: Array  # s
    first_moved: Array  # s; inf if it never has
    existence: Array  # log odds that it is an object, rather than clutter or a piece of scenery
    motion: Array  # log odds that it moves
    gait: Array  # log odds that its returns are those of legs
    leafy: Array  # about the share of its returns that look like foliage
    top_speed: Array  # m/s, while moving
    kind: Array  # the published class
    apart: Array  # scans that showed it with free space on both sides
    base: Array  # z in the tracking frame
    level: Array  # z of its body in the scene
    height: Array  # m that it is at least
    tallest: Array  # and at most

    @property
    def has_moved(self) -> Array:
        return np.isfinite(self.first_moved)

    @property
    def is_established(self) -> Array:
        """Whether it is published, and has been found often enough to have a velocity."""
        return (self.id > 0) & (self.hits > 2)

    @property
    def may_move(self) -> Array:
        """Whether it has moved, or the beams have lately hinted at that."""
        return self.has_moved | (self.motion > UNLIKELY)

    @property
    def is_fixture(self) -> Array:
        """Whether it has always stood, and is of no class that might set off."""
        return self.is_established & ~self.may_move & (self.kind == UNKNOWN) & (self.gait <= 0)

    @classmethod
    def new(cls, first_serial: int, count: int, time: float) -> Records:
        records = NEWBORN[np.zeros(count, int)]
        records.serial += first_serial + np.arange(count)
        records.born[:] = records.last_seen[:] = time
        return records


# A new record's values, which also give each column its type. The others are 0.0.
_STARTS = {
    "serial": 0,
    "id": 0,
    "hits": 0,
    "size": 0,
    "kind": UNKNOWN,
    "moving": False,
    "existence": UNLIKELY,
    "motion": UNLIKELY,
    "travel": 0j,
    "recent": 0j,
    "tallest": np.inf,
    "first_moved": np.inf,
}
NEWBORN = Records(*(np.array([_STARTS.get(field.name, 0.0)]) for field in fields(Records)))
