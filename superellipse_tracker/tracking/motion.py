"""A track's log odds of moving, and when that makes it `moving`.

Before a planar scanner on the move, still things appear and vanish. So its tracks are judged `warily`.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from superellipse_tracker.config import Config
from superellipse_tracker.sensors.calibration.rig import Timing
from superellipse_tracker.tracking.state import CERTAIN, HITS_FOR_VELOCITY, UNLIKELY, WALKING, TrackState

WELL_KNOWN = 2.0  # s; until then a parked car's contour slides as more of it shows
SMOOTH = 0.5  # m/s by which a mover's velocity changes from scan to scan, at most
AGAIN = -1.5  # the least log odds that something which has moved does so again
HINTED = UNLIKELY + 0.1  # the same after signs that a jolt has undone: it is looked at again at once
INDEPENDENT = 0.1  # s; scans nearer together share part of their evidence
ONE_END, FADING = 2.5, 1.0  # the most log odds from weak signs at one end, and how fast more fade to that
JOLT = 0.38  # m/s by which a mover's velocity usually changes from scan to scan
FIRST_GUESS = 0.3  # m/s more, since a velocity from two scans is rough
LENIENT = 4.0  # times those, unless warily
AFTER_A_JOLT = (-4.0, 5.0)  # the least and the most log ratio
VANISHED = 2.0  # log ratio against what is missing from open view

# What starts it. The weights are in units of the log odds of motion.
STARTS, STOPS, ENOUGH = 1.0, -1.0, 7.6  # log odds; and the sum of all terms
SIGMA, SIGMA_AGAIN = 1.4, 3.0  # for each deviation of its speed; more once it has moved
MOST_SIGMAS = 4, 8  # that count: one for each scan, within these
GAIT, MOST_GAIT = 2.6, (2.5, 3.0)  # for each unit of the log odds of a walker's parts: planar, and in a cloud
CROOKED = (4.0, 10.0)  # against a path that leads nowhere; more warily
NO_CLASS = 2.5  # against what fits none in a cloud
NEAR, OPEN = 6.0, 1.2  # warily: against each m by which scenery is nearer than so many
HOP, BRISK = 6.0, 1.6  # warily: against each m/s of a first speed above so many, as from post to post
SETS_OFF, STOOD = 2.5, 20  # warily: against what has stood for so many scans
UNOWNED, OWNED = 2.0, 1.5  # against each unit by which its returns' margin is below zero; warily, below that
ONE_STRIDE = 1.0  # log odds of gait
GLINT = 8, 2.0  # scans, and deviations of speed, that one thin piece needs without that; glints take turns
PROVED = 4.5, 5  # log odds and scans, from which it needs neither a class nor room around it

HYSTERESIS = 0.7  # of `tracking.min_speed`
SWAY = 2.0  # the most of that which someone who stands may seem to have
ON_FOOT = (0.6, 0.8)  # of a walker's deviation of speed, planar and in a cloud; the rest is its steps
LOST = 2.0  # cluster gaps of deviation that a coasting track's place may gain, before it stops being `moving`
MISSED_SCANS = 1.5  # so that one missed scan changes nothing


class Weight(NamedTuple):
    log_ratio: float
    both_ends: bool  # whether it both violates free space and has left its old place
    is_sure: bool = True  # whether any sign is; beams that passed above and below may have missed it


def believe(track: TrackState, weight: Weight, period: float, warily: bool) -> None:
    log_ratio = min(weight.log_ratio, _after_its_jolt(track, 1.0 if warily else LENIENT))
    is_weak = warily or track.height > 0 and not (weight.is_sure or track.has_moved)
    most = max(track.motion - FADING, ONE_END) if is_weak and not weight.both_ends else CERTAIN
    least = AGAIN if track.has_moved else HINTED if weight.log_ratio > 0 else UNLIKELY
    track.motion = min(max(track.motion + math.sqrt(min(period / INDEPENDENT, 1)) * log_ratio, least), most)


def note_absence(track: TrackState, in_view: bool) -> None:
    """Once it is no longer believed out of sight, what it finds may be a stranger, and needs new signs."""
    if not track.moving:
        track.motion = min(track.motion, STARTS)
    if in_view and track.likely_moves:
        track.motion = max(track.motion - VANISHED, 0)


def decide(
    track: TrackState, speed_std: float, now: float, timing: Timing, config: Config, warily: bool
) -> None:
    least, steady = config.tracking.min_speed, speed_std * (ON_FOOT[track.height > 0] if track.on_foot else 1)
    if track.last_seen < now:  # it is believed for as long as it was seen to move
        trusted = (
            track.time_in_motion + MISSED_SCANS * timing.cycle if track.has_moved else 0.9 * timing.cycle
        )
        strayed = (track.body.place_variance - track.last_body.place_variance) / 2
        track.moving &= (
            now - track.last_seen < trusted and strayed < (LOST * config.segmentation.cluster_gap) ** 2
        )
    elif not (track.moving and _goes_on(track, steady, least, warily and not track.is_long_under_way)):
        track.moving = track.hits > 1 and _starts(
            track, steady if track.has_moved else speed_std, least, warily
        )
        if track.moving:
            track.motion = max(track.motion, STARTS)


def _after_its_jolt(track: TrackState, leeway: float) -> float:
    """The most log ratio. A track that goes from one still thing to the next does so in jolts."""
    jolt = abs(track.body.velocity - track.last_body.velocity) / leeway
    if track.hits == HITS_FOR_VELOCITY:
        jolt -= FIRST_GUESS
    if jolt <= SMOOTH or not track.has_velocity or track.moving and track.has_moved:
        return math.inf
    return max(AFTER_A_JOLT[1] - (jolt / JOLT) ** 2, AFTER_A_JOLT[0])


def _starts(track: TrackState, speed_std: float, least: float, warily: bool) -> bool:
    """A walker's middle does not slide as an outline does, so its speed may stand in for the beams."""
    speed = track.body.speed
    if track.traits.has_panels and not track.has_moved and track.last_seen - track.born > WELL_KNOWN:
        speed = abs(track.body.way.real)  # a parked vehicle does not set off sideways
    strides = track.gait > 0 and not track.traits.has_panels
    if speed <= least or track.motion <= STARTS and not strides:
        return False
    sigmas = min(speed / speed_std, max(MOST_SIGMAS[0], min(track.hits, MOST_SIGMAS[1])))
    if track.is_long_under_way or track.has_moved and not warily:
        return track.motion + SIGMA_AGAIN * sigmas > ENOUGH
    gait = min(max(track.gait + track.is_slender, 0), MOST_GAIT[track.height > 0])
    may_run = track.hits > HITS_FOR_VELOCITY and not track.traits.has_panels
    odds = track.motion + SIGMA * sigmas + GAIT * gait * (speed < WALKING or may_run)
    odds -= CROOKED[warily] * (1 - abs(track.shift) / (track.path + 1e-6))
    odds -= UNOWNED * max(OWNED * warily - track.margin, 0)
    is_proved = track.motion >= PROVED[0] and track.hits >= PROVED[1]
    if track.height:
        return odds - NO_CLASS * track.p_unknown * (not is_proved) > ENOUGH
    if warily and not is_proved:
        odds -= NEAR * (OPEN - track.clearance) + SETS_OFF * (track.hits > STOOD)
    if warily:
        return odds - HOP * max(speed - BRISK, 0) * (track.hits <= HITS_FOR_VELOCITY) > ENOUGH
    may_be_a_glint = track.is_slender and track.gait < ONE_STRIDE
    return odds > ENOUGH and not (may_be_a_glint and (track.hits < GLINT[0] or sigmas < GLINT[1]))


def _goes_on(track: TrackState, speed_std: float, least: float, warily: bool) -> bool:
    needed = max(HYSTERESIS * least, min(speed_std, SWAY * least) * track.traits.walks)
    if warily or not track.has_moved:  # the surer the beams, the less the speed has to prove
        needed = max(needed, speed_std * (min(3 - 2 * track.motion / CERTAIN, 2) if warily else 1))
    return track.motion > STOPS and track.body.speed > needed
