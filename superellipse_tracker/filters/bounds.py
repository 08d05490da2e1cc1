"""The least and the most that each half-extent can be, over all views of an object.

A bound that many views have borne out holds. One that came from a stray return, or from a glimpse through
a window, fades. The lower one also gives way to beams that went through where the object would be.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array
from superellipse_tracker.filters.sizes import SOFTNESS

UNBOUNDED = 1e3  # m


@dataclass
class Tightening:
    rise: float = 0.5  # per scan, of a bound that tightens
    fall: float = 0.1  # and of one that gives way
    agreement: float = 0.16  # of a bound; a view that comes this near bears it out
    silhouette: float = 6  # views that an open edge counts for, since it is no glimpse through a window
    softness: float = SOFTNESS
    unbounded: float = UNBOUNDED


class Bounds(NamedTuple):
    least: Array  # (T, N, 2) m; 0 before the first view
    most: Array
    views: Array  # (T, N, 2, 2) that have borne out `least`, and `most`


def tightened(bounds: Bounds, spans: Array, rooms: Array, probed: Array) -> Bounds:
    """After a view that shows half `spans`, with half `rooms` for more beyond them.

    `probed` is the room by those beams alone that went past and came back.
    """
    return Bounds(*kernels.tightened(*bounds, spans, rooms, probed, Tightening()))
