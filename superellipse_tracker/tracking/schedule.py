"""Which sightings go to the filter. What stands still needs it only now and then."""

from __future__ import annotations

import math

from superellipse_tracker.tracking.sightings import Sighting
from superellipse_tracker.tracking.state import TrackState

SETTLED_HITS = 4  # until then its velocity is not known to be zero
STILL_PERIOD = 0.15  # s between the updates of a track that stands undisturbed
FIXTURE_PERIOD = 0.4  # s; the same for one that is surely of no class either
SURELY_ODD = 0.99
STAGGER = (1.0, 1.25, 1.5)  # times those, so that not all fall due in one scan
AT_REST = -1.0  # log odds of motion, below which a track is not carried on between its updates
GLIMPSE, GLIMPSE_SHARE = 8, 0.4  # columns, and their share of its usual ones


def is_due(sighting: Sighting, is_news: bool) -> bool:
    """For `is_news`, see `Timing`."""
    track = sighting.track
    if track.updated == -math.inf:
        return True
    if not is_news or _is_a_glimpse(track):
        return False
    if sighting.arrivals or track.may_move or track.moving or track.hits <= SETTLED_HITS:
        return True
    period = FIXTURE_PERIOD if track.oddness > SURELY_ODD and track.is_fixture else STILL_PERIOD
    return track.last_seen - track.updated > period * STAGGER[track.serial % len(STAGGER)]


def rests(track: TrackState, time: float) -> bool:
    """Whether it stays where its last update left it."""
    is_waiting = time > track.updated + STILL_PERIOD
    return is_waiting and track.motion < AT_REST and not track.moving and track.is_established


def _is_a_glimpse(track: TrackState) -> bool:
    """A few returns of a vehicle between two rings may be of any part, and would throw it off course."""
    is_little = track.size <= GLIMPSE and track.size < GLIMPSE_SHARE * track.usual_size
    return is_little and track.drives and track.has_moved
