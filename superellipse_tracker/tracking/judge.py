"""Weighs a scan's evidence for every track's motion, and keeps what matters of its course."""

from __future__ import annotations

import math

import numpy as np

from superellipse_tracker.arrays import Array, nearest
from superellipse_tracker.config import Config
from superellipse_tracker.scene.clues import Clues
from superellipse_tracker.scene.comparison import Comparison
from superellipse_tracker.segmentation.clusters import oversize
from superellipse_tracker.segmentation.people import STRIDE
from superellipse_tracker.sensors.calibration.rig import Timing
from superellipse_tracker.tracking import motion
from superellipse_tracker.tracking.motion import Weight
from superellipse_tracker.tracking.state import DIVERGED, MAX_TRACKS, VIOLATION, Body, TrackState
from superellipse_tracker.tracking.witnesses import speed_std

BORN_ON_THE_MOVE = 2.0  # the least log ratio for a track that starts as a violation
PATH_MEMORY = 0.85  # per scan
RECENT = 0.5  # s over which `recent_velocity` is averaged
SMALL = 0.7 * STRIDE  # m of length, up to which a centre's own steps are its way
YOUNG_HITS = 4  # until then a velocity is no past
PROVED_SIGMAS = 2.0  # of a speed, that do not count towards the top one
TRAVEL_TIME = 5.0  # s; reversing for longer than it drove turns an object's heading round
PLAIN_WAY, PLAIN_TIME = 2.0, 0.4  # cluster gaps, and s at its speed: more than an outline slides


def judge_motion(
    tracks: list[TrackState],
    weights: dict[TrackState, Weight],
    comparison: Comparison,
    clues: Clues,
    timing: Timing,
) -> None:
    now, config, warily = comparison.segments.time, comparison.config, comparison.cuts_anew
    for track, weight in weights.items():
        if track.hits == 1 and track.origin == VIOLATION:
            weight = weight._replace(log_ratio=max(weight.log_ratio, BORN_ON_THE_MOVE))
        motion.believe(track, weight, max(now - track.weighed, timing.period), warily)
        track.weighed = now
    if warily and (asked := [track for track in weights if not track.moving and _might_move(track)]):
        scenery = comparison.segments.points[clues.static | clues.background]
        distances, _ = nearest(scenery, np.array([track.body.centre for track in asked]), motion.OPEN)
        for track, distance in zip(asked, distances.tolist()):
            track.clearance = min(distance, motion.OPEN)
    for track in tracks:
        if track.last_seen == now:
            step = _step(track, timing) * (track.hits > 1)
            track.shift, track.path = PATH_MEMORY * track.shift + step, PATH_MEMORY * track.path + abs(step)
            track.last_body = track.body
        if track.moving or _might_move(track):
            deviation = speed_std(track.body, comparison)
            motion.decide(track, deviation, now, timing, config, warily)
            _note_course(track, deviation, now, timing, config.segmentation.cluster_gap)
        else:
            track.recent_velocity = track.body.velocity


def _step(track: TrackState, timing: Timing) -> complex:
    """The centre of a larger contour jumps as more of it shows."""
    if track.body.length > SMALL:
        return track.body.velocity * timing.period
    return track.body.centre - track.last_body.centre


def _might_move(track: TrackState) -> bool:
    return track.may_move or track.gait > 0


def _note_course(track: TrackState, speed_std: float, now: float, timing: Timing, gap: float) -> None:
    velocity = track.body.velocity
    forgetting = max(timing.elapsed / RECENT, (YOUNG_HITS / max(track.hits, 1)) ** 2)
    track.recent_velocity += min(forgetting, 1) * (velocity - track.recent_velocity)
    if not track.moving:
        return
    track.top_speed = max(track.top_speed, abs(velocity) - PROVED_SIGMAS * speed_std)
    if track.last_seen == now:
        track.travel = track.travel * math.exp(-timing.period / TRAVEL_TIME) + velocity * timing.period
        track.last_moved, track.time_in_motion = now, track.time_in_motion + timing.period
    has_left = abs(track.travel) > max(PLAIN_WAY * gap, PLAIN_TIME * abs(velocity))
    track.has_moved |= has_left or track.is_long_under_way


def events_of(tracks: list[TrackState], owners: Array, points: Array, config: Config) -> list[str]:
    """What the user should hear of. A limit counts once it is passed by what has plainly moved."""
    proved = {row: track for row, track in enumerate(tracks) if track.moving and track.has_moved}
    events = ["diverged track" for track in tracks if track.ended == DIVERGED]
    if len(tracks) >= MAX_TRACKS:
        events.append("track limit")
    if any(_is_oversize(track.body, row, owners, points, config) for row, track in proved.items()):
        events.append("size limit")
    if any(track.top_speed > config.tracking.max_speed for track in proved.values()):
        events.append("speed limit")
    return events


def _is_oversize(body: Body, row: int, owners: Array, points: Array, config: Config) -> bool:
    """A young contour may overshoot, so the returns must bear it out."""
    longest, widest = config.segmentation.max_length, config.segmentation.max_width
    if body.length <= longest and body.width <= widest or not (own := owners == row).any():
        return False
    alike = np.zeros(np.count_nonzero(own), int)
    return bool(oversize(points[own], alike, alike, config.segmentation.box).any())
