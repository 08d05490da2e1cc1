"""Where an object's unseen ends cannot lie."""

from __future__ import annotations

from typing import NamedTuple

from superellipse_tracker.scene.comparison import CLEARLY, Comparison
from superellipse_tracker.scene.views import ASKING, Asking, View
from superellipse_tracker.tracking.state import TrackState

CORE = 0.85  # of a contour's extents; its own unseen ends may be too long
PROBES = (0.15, 0.4, 0.9, 1.8, 3.5, 7)  # cluster gaps beyond the outermost return
INSET = 0.4  # cluster gaps inside the near side, since corners are round


class Surroundings(NamedTuple):
    """An object ends before the first probe that beams clearly passed, or that lies in another's box."""

    view: View
    asking: Asking
    level: float  # z of the probes
    margin: float  # m that a beam must get beyond one, and may pass above or below it
    inset: float  # m
    probes: list[float]  # m
    boxes: list[tuple[complex, complex, complex]]  # centre, first axis and half-extents


def surroundings_of(
    due: list[TrackState], tracks: list[TrackState], comparison: Comparison
) -> list[Surroundings]:
    view, now, gap = comparison.view, comparison.segments.time, comparison.config.segmentation.cluster_gap
    vehicles = [track for track in tracks if track.last_seen == now and _is_vehicle(track)]
    lengths = CLEARLY * gap, INSET * gap, [probe * gap for probe in PROBES]
    asking = ASKING[view.planar]
    return [Surroundings(view, asking, track.level, *lengths, _boxes_near(track, vehicles)) for track in due]


def _boxes_near(track: TrackState, vehicles: list[TrackState]) -> list[tuple[complex, complex, complex]]:
    if not _is_vehicle(track):
        return []
    centre, reach = track.body.centre, 2 * track.body.length
    near = [
        other.body for other in vehicles if abs(centre - other.body.centre) < reach and _limits(other, track)
    ]
    return [(body.centre, body.axis, CORE * complex(*body.halves)) for body in near]


def _limits(other: TrackState, track: TrackState) -> bool:
    """What drives out of a row shows where it lies better than its neighbours' guessed ends do."""
    return other is not track and (other.may_move or not track.likely_moves)


def _is_vehicle(track: TrackState) -> bool:
    return track.traits.has_panels and track.is_established
