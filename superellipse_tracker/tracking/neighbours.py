"""What the vehicles that are well seen say about the others: they stand in rows, and are alike."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.classes import CAR, HAS_PANELS, UNKNOWN, Catalogue
from superellipse_tracker.filters.base import HALVES, Estimates
from superellipse_tracker.tracking.state import TrackState

SAME_ROW = 3.0  # m between the bumpers of two parked vehicles
USUAL_LENGTH = 4.5  # m that what may be a part of one is taken to have
WELL_SEEN = 0.4  # m of doubt about each half-extent, within which the length is not the width
IN_A_ROW = 5.0  # times the usual odds of a vehicle, for what has stood beside one
LONG = 2.6  # m that are no vehicle's width
NO_VEHICLE = 0.9  # probability of `unknown`
REACH = 5.0  # m over which a neighbour's say about the way to park falls by e
ROAD = 2.0  # the road's say, in columns of a neighbour
FOR_WORK = 5.1  # m of length; vans and pickups are rare everywhere, so a few cars say nothing of them
STRANGERS = 2.0  # cars that the usual shares of small and large ones count for, against those seen here


class Neighbours:
    def __init__(self, tracks: list[TrackState], now: Estimates, due: list[TrackState]) -> None:
        """For the tracks that are `due`."""
        doubts = now.covariance.diagonal(0, 1, 2)[:, HALVES].max(1).tolist()
        known = [
            t
            for t, doubt in zip(tracks, doubts)
            if t.p_unknown < NO_VEHICLE
            and t.body.length > LONG
            and (t.kind == UNKNOWN or doubt < WELL_SEEN**2)
        ]
        self._due, self._vehicles = due, [t for t in known if t.traits.has_panels and t.is_established]
        self._standing = [t for t in known if not t.may_move]
        places = np.array([track.body.centre for track in self._standing], complex)
        self._distances = np.abs(np.array([track.body.centre for track in due])[:, None] - places)
        self._distances[self._distances == 0] = np.inf  # nothing is its own neighbour

    def ways(self, road: complex) -> list[complex]:
        """How each would be parked, with a length that says how surely. Axes vote at twice their angles."""
        say = np.array([track.usual_size * (1 - track.p_unknown) for track in self._standing])
        weights = say * np.exp(-self._distances / REACH)
        axes = np.array([track.body.lengthwise**2 for track in self._standing], complex)
        vote = (weights @ axes + ROAD * road**2 / abs(road)) / (weights.sum(1) + ROAD)
        return (np.sqrt(vote * np.abs(vote))).tolist()

    def likelihood(self, usual: Catalogue) -> Array:
        """Of each usual object, for each track. (T, U)"""
        halves = np.array(
            [t.body.length / 2 if t.traits.has_panels and t.stands else -np.inf for t in self._standing]
        )
        gaps = (self._distances - halves).min(1, initial=np.inf).tolist()
        for track, gap in zip(self._due, gaps):
            track.in_a_row |= track.hits > 1 and gap < SAME_ROW + max(track.body.length, USUAL_LENGTH) / 2
        odds = [IN_A_ROW if track.in_a_row and not track.has_moved else 1.0 for track in self._due]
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
