"""What the vehicles that are well seen say about the others: they stand in rows, and are alike."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.classes import CAR, HAS_PANELS, Catalogue
from superellipse_tracker.filters.base import HALVES, Estimates
from superellipse_tracker.tracking.state import Body, TrackState

SAME_ROW = 3.0  # m between the bumpers of two parked vehicles
USUAL_LENGTH = 4.5  # m that what may be a part of one is taken to have
WELL_SEEN = 0.4  # m of doubt about each half-extent, within which the length is not the width
IN_A_ROW = 5.0  # times the usual odds of a vehicle, for what has stood beside one
FOR_WORK = 5.1  # m of length; vans and pickups are rare everywhere, so a few cars say nothing of them
STRANGERS = 2.0  # cars that the usual shares of small and large ones count for, against those seen here


class Neighbours:
    def __init__(self, tracks: list[TrackState], now: Estimates) -> None:
        doubts = now.covariance.diagonal(0, 1, 2)[:, HALVES].max(1).tolist()
        self._vehicles = [
            track
            for track, doubt in zip(tracks, doubts)
            if track.traits.has_panels and doubt < WELL_SEEN**2 and track.is_established
        ]
        self._parked = [
            (track, track.body.centre, track.body.length / 2) for track in self._vehicles if track.stands
        ]

    def beside(self, track: TrackState) -> Body | None:
        """The nearest parked vehicle in its row."""
        nearest, centre, reach = None, track.body.centre, SAME_ROW + max(track.body.length, USUAL_LENGTH) / 2
        for other, place, half in self._parked if track.hits > 1 else []:
            if abs(place - centre) - half < reach and other is not track:
                nearest, reach = other.body, abs(place - centre) - half
        return nearest

    def likelihood(self, due: list[TrackState], usual: Catalogue) -> Array:
        """Of each usual object, for each track. (T, U)"""
        odds = [IN_A_ROW if track.in_a_row and not track.has_moved else 1.0 for track in due]
        return np.where(HAS_PANELS[usual.kind], np.outer(odds, self._fashion(usual)), 1)

    def _fashion(self, usual: Catalogue) -> Array:
        """How much commoner each usual car is here than elsewhere, by the lengths of those that are seen."""
        lengths = np.log([track.body.length for track in self._vehicles if track.body.length < FOR_WORK])
        shares = usual.still_share * (usual.kind == CAR) * (usual.length < FOR_WORK)
        if not (len(lengths) and shares.any()):  # indoors there are no cars
            return np.ones(len(shares))
        fits = np.exp(-0.5 * ((lengths[:, None] - np.log(usual.length)) / usual.length_spread) ** 2) + 1e-6
        commoner = (fits / (fits @ shares)[:, None]).sum(0) * shares.sum()
        return np.where(shares > 0, (STRANGERS + commoner) / (STRANGERS + len(lengths)), 1)


def likely_way(track: TrackState, beside: Body | None, road: complex) -> complex:
    """Which way it lies, before its outline shows that. `road` is the sensor's way."""
    return _as_it_came(track) or _course(track) or (beside.lengthwise if beside else road)


def _as_it_came(track: TrackState) -> complex:
    """Once it has left its place, only a sure velocity turns it round. One in doubt points anywhere."""
    return track.body.lengthwise if track.has_moved else 0j


def _course(track: TrackState) -> complex:
    """The beams may know that it moves before its filter is sure of more than along which axis."""
    body = track.body
    lead = abs(body.way.real) - abs(body.way.imag)
    if not track.likely_moves or lead**2 < body.speed_variance:
        return 0j
    return body.lengthwise * (1 if lead > 0 else 1j)
