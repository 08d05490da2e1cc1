"""Whether a scan's match to the scene is to be believed, over the pose that was expected."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array, altered
from superellipse_tracker.pose import Pose
from superellipse_tracker.scene.keys import Past
from superellipse_tracker.scene.locating import matching
from superellipse_tracker.scene.locating.ego import EgoFilter
from superellipse_tracker.scene.locating.matching import Match
from superellipse_tracker.scene.surfels import Surfels

MAJORITY = 1.5  # votes against the prior that overturn it: more than any one object has
WITNESS = 0.5  # votes; most of one surfel's
POOR_FIT = 0.85  # a smaller share of the usual fit calls for a search
LEARNING_RATE = 0.2  # of the usual fit, per scan


class Matcher:
    """Of one sensor."""

    def __init__(self, ego: EgoFilter) -> None:
        self._ego = ego
        self._usual_fit: float | None = None

    def match(self, still: Surfels, past: Past, prior: Pose, reach: float) -> Match | None:
        """None where the prior stands. The sensor cannot be further than `reach` m from it."""
        ego, first = self._ego, self._usual_fit is None
        # A sensor at rest keeps to old landmarks, so that a crawl or a gyro's drift adds up to a misfit.
        landmarks = past.old_landmarks if ego.rests or ego.creeps else past.recent_landmarks
        if min(len(still), len(landmarks)) < 2:
            return None
        unmoved = matching.unmoved(still, prior, landmarks) if ego.rests else None
        if unmoved and not self._may_have_moved(still, unmoved, first):
            if first:
                self._usual_fit = unmoved.fit
            return None
        found = self._best(still, landmarks, prior, reach)
        if unmoved and not self._has_moved(still, unmoved, found, first):
            return None
        floor = past.planar and ego.has_odometry and _may_be_the_floor(still, found, prior, ego.reach)
        return None if floor else found

    def _best(self, still: Surfels, landmarks: Surfels, prior: Pose, reach: float) -> Match:
        ego, usual = self._ego, self._usual_fit
        found = matching.match(still, landmarks, prior, ego.reach)
        may_be_astray = (not ego.has_odometry) if usual is None else found.fit < POOR_FIT * usual
        if may_be_astray:
            near = Pose(prior.origin, found.pose.turn) if ego.rests else found.pose
            anywhere = np.diag([reach, reach, matching.SEARCH_TURN]) ** 2
            start = matching.search(still, landmarks, near, reach)
            other = matching.match(still, landmarks, prior, anywhere, start)
            if matching.preference(still, found, other) > (0 if usual is None else MAJORITY):
                found = other
        self._usual_fit = found.fit if usual is None else usual + LEARNING_RATE * (found.fit - usual)
        return found

    def _may_have_moved(self, still: Surfels, unmoved: Match, first: bool) -> bool:
        """A queue moves as one, like the scene past a sensor. So it alone cannot overrule odometry.

        Nothing checks a `first` match again, so one surfel at a wall's far end is too little for that.
        """
        clear = unmoved.misfits * (unmoved.misfits > 0.5)
        needed = MAJORITY if first else WITNESS
        if self._ego.is_vouched_for and matching.votes(_scenery(still), clear) < needed:
            return False
        return bool(matching.votes(still, clear) >= MAJORITY)

    def _has_moved(self, still: Surfels, unmoved: Match, found: Match, first: bool) -> bool:
        """Odometry that has yet to be borne out by a `first` match may be a placeholder, and counts less."""
        trusted = self._ego.is_vouched_for and not first
        if trusted and matching.preference(_scenery(still), unmoved, found) < WITNESS:
            return False
        return matching.preference(still, unmoved, found) >= MAJORITY


def _scenery(surfels: Surfels) -> Surfels:
    """With a vote only for what is too large for an object."""
    return altered(surfels, vote=np.where(np.isinf(surfels.vote), np.inf, 0))


def _may_be_the_floor(still: Surfels, found: Match, prior: Pose, reach: Array) -> bool:
    """Whether one straight line is all that speaks against odometry. A laser that tilts sees the floor so."""
    offset = prior.offset_to(found.pose)
    agreeing = still.normal[found.misfits < 0.5]
    return bool(abs(agreeing.sum()) > 0.9 * len(agreeing) and offset @ np.linalg.solve(reach, offset) > 9)
