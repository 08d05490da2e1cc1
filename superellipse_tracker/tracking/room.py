"""Where an object's unseen ends cannot lie."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.tracking.comparison import Comparison
from superellipse_tracker.tracking.state import TrackState

CORE = 0.85  # of a contour's extents; its own unseen ends may be too long


def ruled_out(
    comparison: Comparison, tracks: list[TrackState], due: list[TrackState], places: Array
) -> Array:
    """For places (T, ...) near the `due` tracks: whether beams passed there, or another vehicle is."""
    found = comparison.passed(np.array([track.level for track in due]), places)
    vehicles = [
        track for track in tracks if _is_vehicle(track) and track.last_seen == comparison.segments.time
    ]
    for n, track in enumerate(due):
        if not _is_vehicle(track):
            continue
        for other in (other.body for other in vehicles if other is not track):
            if abs(track.body.centre - other.centre) < track.body.length + other.length / 2:
                offsets = (places[n] - other.centre) / other.axis
                along, across = other.halves
                found[n] |= (np.abs(offsets.real) < CORE * along) & (np.abs(offsets.imag) < CORE * across)
    return found


def _is_vehicle(track: TrackState) -> bool:
    return track.traits.has_panels and track.is_established
