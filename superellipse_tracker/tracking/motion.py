"""A track's log odds of moving, and when that makes it `moving`.

Before a planar scanner on the move, still things appear and vanish. So its tracks are judged `warily`.
"""

from __future__ import annotations

import math

from superellipse_tracker.config import Config
from superellipse_tracker.sensors.calibration.rig import Timing
from superellipse_tracker.tracking.evidence import SMOOTH, WELL_KNOWN, Weight
from superellipse_tracker.tracking.state import CERTAIN, HITS_FOR_VELOCITY, UNLIKELY, WALKING, TrackState

AGAIN = -1.5  # the least log odds that something which has moved does so again
HINTED = UNLIKELY + 0.1  # the same after signs that a jolt has undone: it is looked at again at once
BORN_ON_THE_MOVE = 2.0  # the least log ratio for a track whose first group came
INDEPENDENT = 0.1  # s; scans nearer together share part of their evidence
ONE_END, FADING = 2.5, 1.0  # warily: the most log odds from one end alone, and how fast more fade to that
JOLT = 0.38  # m/s by which a mover's velocity usually changes from scan to scan
FIRST_GUESS = 0.3  # m/s more, since a velocity from two scans is rough
LENIENT = 4.0  # times those, unless warily
AFTER_A_JOLT = (-4.0, 5.0)  # the least and the most log ratio
VANISHED = 2.0  # log ratio against what is missing from open view

STARTS, STOPS = 1.0, -1.0  # log odds; between them it stays as it was
AT_ONCE = 2.0  # log odds at which two scans are enough
USUAL = 0.2  # the most oddness for that, in a cloud; any two slivers give a velocity
ODD_MOVER = 2.5  # further log odds against motion for what fits no class
SIGMAS = (3.0, 1.0)  # by which its speed must stand out: at even odds, and when the beams are certain
WARY_SIGMAS = (1.0, 2.0)  # so many more to start, and at most so many to go on
PLAIN_GAIT = 1.0  # log odds
WARY_HITS = 5  # scans for which what may be hopping must keep a course
SPEED_KNOWN = 0.15  # relative doubt at which a speed is that of one object, however fast
HYSTERESIS = 0.7  # of `tracking.min_speed`
SWAY = 2.0  # the most of that which someone who stands may seem to have
HALTING = 0.3  # of its recent speed, below which a walker has stopped
LOST = 2.0  # cluster gaps of doubt that a coasting track's place may gain, before it stops being `moving`
MISSED_SCANS = 1.5  # so that one missed scan changes nothing


def believe(track: TrackState, weight: Weight, period: float, warily: bool) -> None:
    log_ratio = min(weight.log_ratio, _after_its_jolt(track, 1.0 if warily else LENIENT))
    most = max(track.motion - FADING, ONE_END) if warily and not weight.both_ends else CERTAIN
    least = AGAIN if track.has_moved else HINTED if weight.log_ratio > 0 else UNLIKELY
    track.motion = min(max(track.motion + math.sqrt(min(period / INDEPENDENT, 1)) * log_ratio, least), most)


def note_vanishing(track: TrackState) -> None:
    if track.likely_moves:
        track.motion = max(track.motion - VANISHED, 0)


def note_loss(track: TrackState) -> None:
    """Once it is no longer believed out of sight, what it finds may be a stranger, and needs new signs."""
    if not track.moving:
        track.motion = min(track.motion, STARTS)


def is_moving(
    track: TrackState, speed_std: float, now: float, timing: Timing, config: Config, warily: bool
) -> bool:
    is_second_scan = track.hits > 1 and now - track.born < MISSED_SCANS * timing.cycle
    is_sliver = track.height > 0 and track.oddness > USUAL
    if not (track.has_velocity or is_second_scan and track.motion > AT_ONCE and not is_sliver):
        return False
    if track.hits < WARY_HITS and _may_be_hopping(track, warily):
        return False
    if track.last_seen == now:
        least, warily = config.tracking.min_speed, warily and not track.is_long_under_way
        if track.traits.walks and _halts(track):
            return False
        if track.moving and _goes_on(track, speed_std, least, warily):
            return True
        return _starts(track, speed_std, least, warily)
    # Out of sight, it is believed for as long as it was seen to move.
    trusted = (track.time_in_motion if track.has_moved else 0) + MISSED_SCANS * timing.cycle
    further_doubt = track.body.place_variance - track.last_body.place_variance
    is_placed = further_doubt / 2 < (LOST * config.segmentation.cluster_gap) ** 2
    return track.moving and is_placed and now - track.last_seen < trusted


def _may_be_hopping(track: TrackState, warily: bool) -> bool:
    """Whether its first velocity may be that from one still thing, or one leg, to the next."""
    if track.gait >= PLAIN_GAIT:
        return track.body.speed > WALKING
    return warily or track.is_slender


def _after_its_jolt(track: TrackState, leeway: float) -> float:
    """The most log ratio. A track that goes from one still thing to the next does so in jolts."""
    jolt = abs(track.body.velocity - track.last_body.velocity) / leeway
    if track.hits == HITS_FOR_VELOCITY:
        jolt -= FIRST_GUESS
    if jolt <= SMOOTH or not track.has_velocity or track.moving and track.has_moved:
        return math.inf
    return max(AFTER_A_JOLT[1] - (jolt / JOLT) ** 2, AFTER_A_JOLT[0])


def _starts(track: TrackState, speed_std: float, least: float, warily: bool) -> bool:
    if track.motion <= STARTS + ODD_MOVER * track.oddness:
        return False
    speed, sigmas = track.body.speed, _sigmas(track)
    if track.traits.has_panels and not track.has_moved and track.last_seen - track.born > WELL_KNOWN:
        speed = abs(track.body.way.real)  # a parked vehicle does not set off sideways
    if warily:
        sigmas += WARY_SIGMAS[0]
    elif track.has_moved:
        sigmas /= 2
    is_known = speed_std < max(SPEED_KNOWN * speed, (1 + track.motion) * least)
    return is_known and speed > max(least, sigmas * speed_std)


def _halts(walker: TrackState) -> bool:
    """Its estimate lags, so a low speed that is falling fast is none. One that lasts is an amble."""
    return walker.body.speed < HALTING * abs(walker.recent_velocity)


def _goes_on(track: TrackState, speed_std: float, least: float, warily: bool) -> bool:
    needed = HYSTERESIS * least
    if track.traits.walks:
        needed = max(needed, min(speed_std, SWAY * least))
    if warily:
        needed = max(needed, min(_sigmas(track), WARY_SIGMAS[1]) * speed_std)
    elif not track.has_moved:
        needed = max(needed, SIGMAS[1] * speed_std)
    return track.motion > STOPS and track.body.speed > needed


def _sigmas(track: TrackState) -> float:
    """The surer the beams, the less the speed has to prove."""
    return SIGMAS[0] + (SIGMAS[1] - SIGMAS[0]) * track.motion / CERTAIN
