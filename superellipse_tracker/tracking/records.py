"""What is known of each track besides its filter's estimate."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from superellipse_tracker.arrays import Array, Table

MAX_TRACKS = 2000
NOBODY = -1  # in place of a row


@dataclass
class Records(Table):
    """A row per track, oldest first."""

    serial: Array  # counts every birth
    id: Array  # counts confirmed tracks from 1; 0 until then
    born: Array  # s
    last_seen: Array  # s
    hits: Array  # scans with points on it
    size: Array  # columns that it had in the last of those
    missed: Array  # scans since then
    whole: Array  # scans that showed it with free space on both sides
    solid: Array  # scans that showed it whole or with a bulge, unlike a piece of wall
    exposed: Array  # s for which it has been missing from open view
    stirred: Array  # recent evidence of motion from the beams, in scans
    picked_out: Array  # whether it was born beside background and is still proving itself
    rooted: Array  # whether it was born on settled scenery and has not left it
    moving: Array
    first_moved: Array  # s; inf if it never has
    strides: Array  # scans that showed it with a hole, as between legs
    travel: Array  # complex, m; its recent way, which tells front from back
    base: Array  # z
    height: Array

    @property
    def has_moved(self) -> Array:
        return np.isfinite(self.first_moved)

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
            size=zeros(int),
            missed=zeros(int),
            whole=zeros(int),
            solid=zeros(int),
            exposed=zeros(float),
            stirred=zeros(float),
            picked_out=zeros(bool),
            rooted=zeros(bool),
            moving=zeros(bool),
            first_moved=np.full(count, np.inf),
            strides=zeros(float),
            travel=zeros(complex),
            base=zeros(float),
            height=zeros(float),
        )
