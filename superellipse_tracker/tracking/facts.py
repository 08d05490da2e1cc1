"""What the hypotheses ask of the tracks, as an array each."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from superellipse_tracker.classes import PERSON, TRAITS, TRUCK
from superellipse_tracker.tracking.state import VIOLATION, TrackState

LONG = 1.2  # m of a side that slides over its own old returns
VAN = 1.95  # m of height, from which a car may be as long and as wide as a truck
RIDING = 2.0  # m/s, from which a torso may be a rider's


class Facts(NamedTuple):
    """Those without a remark are as in `TrackState`. Flags are 0 or 1."""

    existence: Any
    motion: Any
    gait: Any
    wheels: Any
    silhouette: Any
    level: Any
    height: Any
    tallest: Any
    last_seen: Any
    hits: Any
    seen_whole: Any
    p_unknown: Any
    p_person: Any  # the same for that class
    has_moved: Any
    stands: Any
    walks: Any  # by its class, as are the next two
    longest: Any
    widest: Any
    slides: Any  # whether a long side of it may lie where it lay before
    parked: Any
    rides: Any
    is_long: Any
    under_way: Any  # whether it is a vehicle that has moved


def facts_of(tracks: list[TrackState]) -> Facts:
    return Facts._make(np.array([_row(track) for track in tracks], float).reshape(-1, len(Facts._fields)).T)


def _row(t: TrackState) -> tuple[float, ...]:
    traits, length, has_moved = t.traits, t.body.length, t.has_moved
    slides = length > LONG and (t.is_mover or t.motion > 0 or t.hits == 1 and t.origin == VIOLATION)
    parked, rides = t.is_parked and t.body.speed < RIDING, t.top_speed > RIDING or t.outpaces_a_walker
    largest = (TRAITS[TRUCK] if traits.has_panels and t.height > VAN else traits).largest
    return (
        t.existence, t.motion, t.gait, t.wheels, t.silhouette, t.level, t.height, t.tallest, t.last_seen,
        t.hits, t.seen_whole, t.p_unknown, t.estimate.classes[PERSON], has_moved, t.stands, traits.walks,
        *largest, slides, parked, rides, traits.has_panels or length > 2 * LONG,
        traits.has_panels and has_moved,
    )  # fmt: skip
