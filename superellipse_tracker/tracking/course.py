"""What a track keeps of its way: its recent velocity, its top speed, and whether it has left its place."""

from __future__ import annotations

import math

from superellipse_tracker.sensors.calibration.rig import Timing
from superellipse_tracker.tracking.state import TrackState

RECENT = 0.5  # s over which `recent_velocity` is averaged
YOUNG_HITS = 4  # until then a velocity is no past
PROVED_SIGMAS = 2.0  # of a speed, that do not count towards the top one
TRAVEL_TIME = 5.0  # s; reversing for longer than it drove turns an object's heading round
PLAIN_WAY, PLAIN_TIME = 2.0, 0.4  # cluster gaps, and s at its speed: more than an outline slides


def note_course(track: TrackState, speed_std: float, now: float, timing: Timing, gap: float) -> None:
    velocity = track.body.velocity
    forgetting = max(timing.elapsed / RECENT, (YOUNG_HITS / max(track.hits, 1)) ** 2)
    track.recent_velocity += min(forgetting, 1) * (velocity - track.recent_velocity)
    if not track.moving:
        return
    track.top_speed = max(track.top_speed, abs(velocity) - PROVED_SIGMAS * speed_std)
    if track.last_seen == now:
        track.travel = track.travel * math.exp(-timing.period / TRAVEL_TIME) + velocity * timing.period
        track.last_moved, track.time_in_motion = now, track.time_in_motion + timing.period
    if not track.has_moved and abs(track.travel) > max(PLAIN_WAY * gap, PLAIN_TIME * abs(velocity)):
        track.first_moved = now
