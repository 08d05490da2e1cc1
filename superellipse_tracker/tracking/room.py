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
    now = comparison.segments.time
    vehicles = [
        (track, track.body.length) for track in tracks if track.last_seen == now and _is_vehicle(track)
    ]
    for n, track in enumerate(due):
        centre, length = track.body.centre, track.body.length
        for other, its_length in vehicles if _is_vehicle(track) else []:
            if _limits(other, track) and abs(centre - other.body.centre) < length + its_length / 2:
                offsets, (along, across) = (
                    (places[n] - other.body.centre) / other.body.axis,
                    other.body.halves,
                )
                found[n] |= (np.abs(offsets.real) < CORE * along) & (np.abs(offsets.imag) < CORE * across)
    return found


def _limits(other: TrackState, track: TrackState) -> bool:
    """What drives out of a row shows where it lies better than its neighbours' guessed ends do."""
    return other is not track and (other.may_move or not track.likely_moves)


def _is_vehicle(track: TrackState) -> bool:
    return track.traits.has_panels and track.is_established
