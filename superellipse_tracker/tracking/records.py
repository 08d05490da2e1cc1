"""What is known of each track besides its filter's estimate."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from superellipse_tracker.arrays import Array, Table

MAX_TRACKS = 2000


@dataclass
class Records(Table):
    """A row per track, oldest first."""

    serial: Array  # counts every birth
    id: Array  # counts confirmed tracks from 1; 0 until then
    born: Array  # s
    last_seen: Array  # s
    hits: Array  # scans with points on it
    whole: Array  # scans that showed it with free space on both sides
    exposed: Array  # s for which it has been missing from open view
    stirred: Array  # recent evidence of motion from the beams, in scans
    moving: Array
    has_moved: Array
    travel: Array  # complex, m; its recent way, which tells front from back
    base: Array  # z
    height: Array

    @classmethod
    def new(cls, first_serial: int, count: int, time: float) -> Records:
        def zeros(kind: type) -> Array:
            return np.zeros(count, kind)

        return cls(
            serial=first_serial + np.arange(count),
            id=zeros(int),
            born=np.full(count, time),
            last_seen=np.full(count, time),
            hits=zeros(int),
            whole=zeros(int),
            exposed=zeros(float),
            stirred=zeros(float),
            moving=zeros(bool),
            has_moved=zeros(bool),
            travel=zeros(complex),
            base=zeros(float),
            height=zeros(float),
        )
