"""One scan's evidence that a track moves. Speed alone is none: walls seem to slide.

Two stories are weighed: it stood where it stands, or it came there at the track's velocity.
"""

from __future__ import annotations

import math

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.pose import Twist
from superellipse_tracker.scene.clues import Clues
from superellipse_tracker.scene.comparison import Comparison
from superellipse_tracker.scene.views import SURE, UNSURE
from superellipse_tracker.tracking import patches
from superellipse_tracker.tracking.existence import solidity
from superellipse_tracker.tracking.motion import SMOOTH, WELL_KNOWN, Weight
from superellipse_tracker.tracking.sightings import Sighting, Sightings
from superellipse_tracker.tracking.state import TrackState
from superellipse_tracker.tracking.witnesses import Departure, Testimony, departures, speed_std, violations

SURE_SIGN = 3.5  # log ratio of a full set of witnesses; the columns of one object err together
BOTH_ENDS = 0.9  # of that, for unsure signs that it came and that it went
BORNE_OUT = 0.2  # the least product of those two testimonies that counts as both
NO_SIGN = -0.7  # log ratio of a scan that shows none
STANDING = 1.5  # the most log ratio of the densities of a speed of zero: for what stands, and for what moves
USUAL_SPEED = 4.0  # times `tracking.min_speed`
PULLING_AWAY = 2.0  # log ratio
ROLLING_SIGMAS = 1.5
LENGTHWISE = 0.95  # cosine between a vehicle's length and its way
LEFT_BEHIND = 0.7  # the most of its columns that still stay
ALL_OLD = 0.9  # share of its columns


def weights_of(
    asked: Sightings, background: Array, comparison: Comparison, clues: Clues
) -> dict[TrackState, Weight]:
    evidence = Evidence(asked, background, comparison, clues)
    return {sighting.track: evidence.weight(sighting) for sighting in asked.each}


class Evidence:
    def __init__(self, sightings: Sightings, background: Array, comparison: Comparison, clues: Clues) -> None:
        self._sightings, self._background, self._comparison, self._clues = (
            sightings,
            background,
            comparison,
            clues,
        )
        self._violations, self._departures = (
            violations(sightings, comparison, clues),
            departures(sightings, comparison),
        )

    def weight(self, sighting: Sighting) -> Weight:
        track, comparison, signs = sighting.track, self._comparison, 0.0
        violates, (went, remains) = (
            self._violations.get(sighting.row, Testimony()),
            self._departures.get(sighting.row, Departure()),
        )
        deviation = speed_std(track.body, comparison)
        rolls = self._pulls_away(sighting, deviation)
        if violates.any or went.any or rolls:
            paces = patches.keeps_pace(track.body, deviation, comparison.location.twist.velocity)
            if not self._is_scenery(sighting, paces):
                solid = solidity(sighting, comparison.segments, comparison.config.segmentation.cluster_gap)
                signs = self._signs_log_ratio(violates, went, paces) * solid**2 * (1 - remains)
                signs += PULLING_AWAY if rolls else 0.0
        log_ratio = signs + NO_SIGN - SURE_SIGN * remains**2
        if track.hits > 1:
            usual = USUAL_SPEED * comparison.config.tracking.min_speed
            log_ratio += speed_log_ratio(track.body.speed, deviation, usual, signs)
        return Weight(
            log_ratio, violates.any * went.any > BORNE_OUT, rolls or violates.sure + went.sure > BORNE_OUT
        )

    def _pulls_away(self, sighting: Sighting, deviation: float) -> bool:
        """Whether a vehicle that is well known rolls smoothly along its length, out of its old place.

        In a queue it takes the place of the next, so that the beams show little.
        """
        track, body = sighting.track, sighting.track.body
        if not track.traits.has_panels or track.last_seen - track.born < WELL_KNOWN:
            return False
        if body.speed < ROLLING_SIGMAS * deviation or abs(body.velocity - track.last_body.velocity) > SMOOTH:
            return False
        if body.speed > 2 * SMOOTH and not track.may_move:  # its contour has jumped
            return False
        static = self._clues.static[self._sightings.columns_of(sighting)]
        return abs(body.way.real) > LENGTHWISE * body.speed and static.mean() < LEFT_BEHIND

    def _signs_log_ratio(self, violates: Testimony, went: Testimony, paces: bool) -> float:
        """Each counts by what this sensor's signs are worth. Unsure signs at both ends make a sure one."""
        segments = self._comparison.segments
        if paces and segments.ground:  # what slides along shows between the rings, so only sure signs count
            violates, went = Testimony(violates.sure, violates.sure), Testimony(went.sure, went.sure)
        worth = segments.sensor.strays.worth.tolist()
        each_alone = sum(max(worth[UNSURE] * end.any, worth[SURE] * end.sure) for end in (violates, went))
        return SURE_SIGN * max(each_alone, BOTH_ENDS * violates.any * went.any)

    def _is_scenery(self, sighting: Sighting, paces: bool) -> bool:
        """Whether something that stands would have given these signs too."""
        track, comparison, clues = sighting.track, self._comparison, self._clues
        segments, config, own = comparison.segments, comparison.config.segmentation, comparison.location.twist
        body, columns, gap = track.body, self._sightings.columns_of(sighting), config.cluster_gap
        if hopped(track, columns, clues):
            return True
        if own == Twist() or track.gait > 0:
            return False
        # A patch may slide at any speed, so what is like no usual object is tested too.
        odd = body.length > config.max_length if segments.planar else track.p_unknown > 0.5
        odd = odd and not track.has_moved
        if (paces or odd) and patches.is_patch(body, columns[~clues.settled[columns]], segments, odd, gap):
            return True
        return not track.traits.walks and patches.runs_on(body, columns, self._background, segments, gap)


def hopped(track: TrackState, columns: Array, clues: Clues) -> bool:
    """Whether all that it holds was there before it, as when it goes from twig to twig of a bush."""
    older = clues.static[columns] & (clues.since[columns] < track.born)
    return int(np.count_nonzero(older)) > ALL_OLD * len(columns)


def speed_log_ratio(speed: float, deviation: float, usual: float, signs: float) -> float:
    """A speed that is surely about zero speaks against motion. A clear one only bears out the `signs`."""
    sharpness = min(math.log(math.hypot(1, usual / deviation)), STANDING)
    return min((speed / deviation) ** 2 / 2 - sharpness, signs, STANDING)
