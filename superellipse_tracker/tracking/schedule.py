"""Which tracks a scan is spent on. What stands still needs one only now and then."""

from __future__ import annotations

import math

from superellipse_tracker.sensors.calibration.rig import Timing
from superellipse_tracker.tracking.legs import STRIDING
from superellipse_tracker.tracking.state import CERTAIN, TrackState

SETTLED_HITS = 4  # until then its velocity is not known to be zero
UNSURE_HITS = 12  # the same in a planar scan, while it may have a speed
STIRRED = 2  # free-space violations; one is a stray
STILL_PERIOD = 0.15  # s between the updates of a track that stands undisturbed
PATIENCE = 0.6  # of its age; the same in a cloud
DULL_PERIOD = 0.35  # s; the most of that
FIXTURE_PERIOD = (0.95, 0.5)  # s for one of no class: in a cloud, and in a planar scan
SURELY_ODD = 0.97  # the probability that it is of no class
AT_REST = -1.0  # log odds of motion, below which a track is not carried on between its updates
SAME_STAMP = 0.005  # s
ANOTHER_VIEW = 1.4  # times more or fewer columns


def is_due(track: TrackState, violations: float, timing: Timing) -> bool:
    """Of a track that this scan has columns of, with so many violations. The others only keep theirs."""
    if track.updated == -math.inf:
        return True
    if _is_unsettled(track) and track.first_velocity != 0:
        return True
    if track.moving or violations >= STIRRED or track.may_move:
        return timing.is_news or violations >= STIRRED and not track.moving
    if _stands_on_legs(track):
        return timing.is_news
    if track.height and track.size > ANOTHER_VIEW * track.shaped_size:  # a cloud shows more of it than before
        return timing.is_news
    return timing.surveys and track.last_seen - track.updated > _period_at_rest(track)


def is_seen_twice(track: TrackState) -> bool:
    """Clouds that share a stamp may have swept it half a turn apart, which would pass for speed."""
    return abs(track.last_seen - track.updated) < SAME_STAMP and track.outpaces_a_walker


def is_dormant(track: TrackState) -> bool:
    """Whether it stands and is sure of its returns, so that it can wait for the next survey."""
    return not track.may_move and track.hits >= SETTLED_HITS and track.margin > 0


def _period_at_rest(track: TrackState) -> float:
    """A cloud has many more tracks than a planar scan, and shows better what has no class."""
    if track.is_fixture and track.p_unknown > SURELY_ODD:
        return FIXTURE_PERIOD[not track.height]
    if not track.height:
        return STILL_PERIOD
    longest = FIXTURE_PERIOD[0] if track.is_fixture else DULL_PERIOD
    return min(max(PATIENCE * (track.last_seen - track.born), STILL_PERIOD), longest)


def _stands_on_legs(track: TrackState) -> bool:
    """A first step is over before the next shape update, and a laser has few returns on it to show one."""
    return not track.height and track.gait > STRIDING


def _is_unsettled(track: TrackState) -> bool:
    """It is known to stand a scan sooner if no speed stands out, unless it shows legs."""
    body = track.body
    is_plain = (track.height > 0 or track.gait <= 0) and body.speed**2 <= body.speed_variance
    if not track.height and track.hits <= UNSURE_HITS and 2 * body.speed**2 > body.speed_variance:
        return True
    return track.hits <= SETTLED_HITS - is_plain


def _is_seen_alike(track: TrackState) -> bool:
    return 1 / ANOTHER_VIEW < track.size / track.shaped_size < ANOTHER_VIEW


def needs_shape_update(track: TrackState) -> bool:
    """Whether its shape cannot wait: it sets off on legs, comes into view, or is a vehicle that is young."""
    if track.updated == -math.inf:
        return True
    if track.gait > 0:
        return track.may_move and not track.traits.walks
    if not _is_seen_alike(track):
        return track.likely_moves or _is_unsettled(track)
    return track.likely_moves and not track.has_moved


def is_in_doubt(track: TrackState, timing: Timing) -> bool:
    """Whether the beams are asked about its motion. About what plainly moves, only in shape updates."""
    return timing.updates_shapes or not (track.moving and track.has_moved and track.motion >= CERTAIN)


def rests(track: TrackState, time: float) -> bool:
    """Whether it stays where its last update left it."""
    is_waiting = time > track.updated + STILL_PERIOD
    return is_waiting and track.motion < AT_REST and not track.moving and track.is_established
