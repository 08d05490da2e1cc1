"""Which way a track likely lies, before its outline shows that."""

from __future__ import annotations

from superellipse_tracker.filters.base import HALVES, Estimates
from superellipse_tracker.tracking.state import Body, TrackState

SAME_ROW = 7.0  # m between the middles of two parked cars
WELL_SEEN = 0.4  # m of doubt about each half-extent, within which the length is not the width


def likely_ways(
    due: list[TrackState], tracks: list[TrackState], now: Estimates, road: complex
) -> list[complex]:
    """Of length 1, or 0. `now` are the estimates of all `tracks`, and `road` is the sensor's way."""
    doubts = now.covariance.diagonal(0, 1, 2)[:, HALVES].max(1).tolist()
    parked = [
        track
        for track, doubt in zip(tracks, doubts)
        if doubt < WELL_SEEN**2 and track.traits.has_panels and track.stands
    ]
    return [_as_it_came(track) or _course(track) or _as_its_neighbour(track, parked) or road for track in due]


def _as_it_came(track: TrackState) -> complex:
    """Once it has left its place, only a sure velocity turns it round. One in doubt points anywhere."""
    return track.body.lengthwise if track.has_moved else 0j


def _course(track: TrackState) -> complex:
    """The beams may know that it moves before its filter is sure of more than along which axis."""
    body = track.body
    if not track.likely_moves or body.speed**2 < body.speed_variance:
        return 0j
    return body.lengthwise * (1 if abs(body.way.real) > abs(body.way.imag) else 1j)


def _as_its_neighbour(track: TrackState, parked: list[TrackState]) -> complex:
    def distance(other: Body) -> float:
        return abs(other.centre - track.body.centre)

    near = [other.body for other in parked if other is not track and distance(other.body) < SAME_ROW]
    return min(near, key=distance).lengthwise if near and track.hits > 1 else 0j
