"""Where an object's unseen ends cannot lie."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array, indices, pairs
from superellipse_tracker.classes import CAR, TRUCK
from superellipse_tracker.filters.base import HALVES, axes, centres
from superellipse_tracker.tracking.clues import Comparison
from superellipse_tracker.tracking.records import Records

CORE = 0.85  # of a contour's extents; its own unseen ends may be too long


def ruled_out(comparison: Comparison, states: Array, records: Records, rows: Array, places: Array) -> Array:
    """For places (T, ...) near the tracks in `rows`: whether beams passed there, or another vehicle is."""
    found = comparison.passed(records.level[rows], places)
    vehicle = records.is_established & ((records.kind == CAR) | (records.kind == TRUCK))
    ours = indices(vehicle[rows])
    if not len(ours):
        return found
    others = indices(vehicle & (records.last_seen == comparison.segments.time))
    lengths = states[:, HALVES].max(1)
    apart = np.abs(centres(states[rows[ours], None]) - centres(states[others]))
    asking, neighbours = np.nonzero((apart > 0) & (apart < 2 * lengths[rows[ours], None] + lengths[others]))
    for track, other in zip(ours[asking], states[others[neighbours]]):
        body = pairs((places[track] - centres(other)) / axes(other))
        found[track] |= (np.abs(body) < CORE * other[HALVES]).all(-1)
    return found
