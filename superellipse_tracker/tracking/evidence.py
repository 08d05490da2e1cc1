"""One scan's evidence that a track moves. Speed alone is none: walls seem to slide.

Two stories are weighed: it stood where it stands, or it came there at the track's velocity.
"""

from __future__ import annotations

import math

from superellipse_tracker.arrays import Array
from superellipse_tracker.pose import Twist
from superellipse_tracker.scene.clues import Clues
from superellipse_tracker.scene.comparison import Comparison
from superellipse_tracker.scene.views import SURE, UNSURE
from superellipse_tracker.segmentation.segment import Segments
from superellipse_tracker.tracking import patches
from superellipse_tracker.tracking.existence import solidity
from superellipse_tracker.tracking.motion import SMOOTH, WELL_KNOWN, Weight
from superellipse_tracker.tracking.sightings import Sightings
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
OVERHEAD = 1.7  # m above the ground; what lies flat up there is more often a tree's crown than a hidden van
LEFT_BEHIND = 0.7  # the most of its columns that still stay


def weights_of(
    asked: Sightings, scenery: Array, comparison: Comparison, clues: Clues
) -> dict[TrackState, Weight]:
    came, left, weights = violations(asked, comparison, clues), departures(asked, comparison), {}
    segments, config = comparison.segments, comparison.config
    for one in asked.each:
        track, signs, deviation = one.track, 0.0, speed_std(one.track.body, comparison)
        violates, (went, remains) = came.get(one.row, Testimony()), left.get(one.row, Departure())
        rolls = _rolls(track, deviation) and float(clues.static[asked.columns_of(one)].mean()) < LEFT_BEHIND
        if violates.any or went.any or rolls:
            paces = patches.keeps_pace(track.body, deviation, comparison.location.twist.velocity)
            if not _is_scenery(track, asked.columns_of(one), paces, scenery, comparison, clues):
                solid = solidity(one, segments, config.segmentation.cluster_gap)
                signs = _signs_log_ratio(violates, went, paces, segments) * solid**2 * (1 - remains)
                signs += PULLING_AWAY * rolls
        log_ratio = signs + NO_SIGN - SURE_SIGN * remains**2
        if track.hits > 1:
            usual = USUAL_SPEED * config.tracking.min_speed
            log_ratio += speed_log_ratio(track.body.speed, deviation, usual, signs)
        is_sure = rolls or violates.sure + went.sure > BORNE_OUT
        weights[track] = Weight(log_ratio, violates.any * went.any > BORNE_OUT, is_sure)
    return weights


def _rolls(track: TrackState, deviation: float) -> bool:
    """Whether a vehicle that is well known goes smoothly along its length.

    In a queue it takes the place of the next, so that the beams show little.
    """
    body = track.body
    if not track.traits.has_panels or track.last_seen - track.born < WELL_KNOWN:
        return False
    has_jumped = body.speed > 2 * SMOOTH and not track.may_move
    is_smooth = abs(body.velocity - track.last_body.velocity) <= SMOOTH and not has_jumped
    return (
        is_smooth
        and body.speed >= ROLLING_SIGMAS * deviation
        and abs(body.way.real) > LENGTHWISE * body.speed
    )


def _signs_log_ratio(violates: Testimony, went: Testimony, paces: bool, segments: Segments) -> float:
    """Each counts by what this sensor's signs are worth. Unsure signs at both ends make a sure one."""
    if paces and segments.ground:  # what slides along shows between the rings, so only sure signs count
        violates, went = Testimony(violates.sure, violates.sure), Testimony(went.sure, went.sure)
    worth = segments.sensor.strays.worth.tolist()
    each_alone = sum(max(worth[UNSURE] * end.any, worth[SURE] * end.sure) for end in (violates, went))
    return SURE_SIGN * max(each_alone, BOTH_ENDS * violates.any * went.any)


def _is_scenery(
    track: TrackState, columns: Array, paces: bool, scenery: Array, comparison: Comparison, clues: Clues
) -> bool:
    """Whether something that stands would give such signs too, as the sensor passes it."""
    segments, config, body = comparison.segments, comparison.config.segmentation, track.body
    if comparison.location.twist == Twist() or track.gait > 0:
        return False
    # A patch may slide at any speed, so what is like no usual object is tested too.
    odd = (
        body.length > config.max_length
        if segments.planar
        else track.p_unknown > 0.5 or track.height > OVERHEAD
    )
    odd, gap = odd and not track.has_moved, config.cluster_gap
    if (paces or odd) and patches.is_patch(body, columns[~clues.settled[columns]], segments, odd, gap):
        return True
    return not track.traits.walks and patches.runs_on(body, columns, scenery, segments, gap)


def speed_log_ratio(speed: float, deviation: float, usual: float, signs: float) -> float:
    """A speed that is surely about zero speaks against motion. A clear one only bears out the `signs`."""
    sharpness = min(math.log(math.hypot(1, usual / deviation)), STANDING)
    return min((speed / deviation) ** 2 / 2 - sharpness, signs, STANDING)
