"""`road` is for places with vehicles, and `indoor` for those of people and robots."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from superellipse_tracker.classes import CLASSES, TRAITS
from superellipse_tracker.config import Config
from superellipse_tracker.scan import SHORT_RANGE, Scan
from superellipse_tracker.sensors.preset.view import View
from superellipse_tracker.track import Track
from superellipse_tracker.tracker import Tracker

ROOM = 9.0  # m; a lane with a row of parked cars takes more
AROUND = 1 / 6  # of a turn; returns on less are one thing rather than walls
ROBOT_LASER = 40.0  # m; the lasers of mobile robots reach no further, and they meet legs in halls of any size
MOSTLY = 0.5
SURE = 0.95  # of a class; desks and shelves look somewhat like cars
DRIVING = 6.0  # m/s; faster than a forklift
ROOF = 1.6  # m of a sensor above the ground: on a car, or on a pole
TRIAL_SCANS = 8  # of each sensor; enough to confirm a track and give it a class


class Verdict(NamedTuple):
    preset: str
    reason: str


def plain_verdict(view: View) -> Verdict | None:
    """Where the view alone leaves no doubt."""
    if view.limit <= SHORT_RANGE:
        return Verdict("indoor", f"this laser reaches {view.limit:g} m")
    if view.limit > ROBOT_LASER and view.reach > SHORT_RANGE:
        return Verdict("road", f"the view is open for {view.reach:.0f} m")
    if _looks_into_the_open(view):
        return None
    if view.reach < ROOM and view.cover > AROUND:
        return Verdict("indoor", f"the view ends within {math.ceil(view.reach)} m on most sides")
    return None


def verdict_on(view: View, scans: Sequence[Scan], road: Config) -> Verdict:
    """A yard, a hall and a car park are of one size. Tracking them as a road shows which has vehicles."""
    if plain := plain_verdict(view):
        return plain
    tracker, tracks = Tracker(road.updated({"filter.kind": "guided", "tracking.publish_still": True})), []
    for scan in _thinned(scans):
        tracks = tracker.step(scan)
    if count := sum(map(_is_a_vehicle, tracks)):
        return Verdict("road", f"{count} vehicles are in view" if count > 1 else "a vehicle is in view")
    assert tracker.outcome
    speed, ground = abs(tracker.outcome.location.twist.velocity), tracker.outcome.segments.ground
    if speed > DRIVING:
        return Verdict("road", f"the sensor travels at {speed:.0f} m/s")
    if _looks_into_the_open(view):
        return Verdict("road", "most beams of a long-range laser meet nothing")
    if ground and view.reach > ROOM and (height := ground.under_the_sensor[0]) > ROOF:
        return Verdict("road", f"the sensor is {height:.1f} m up, with a view of {view.reach:.0f} m")
    return Verdict("indoor", f"the view ends within {math.ceil(view.reach)} m, and no vehicle is in it")


def _looks_into_the_open(view: View) -> bool:
    return view.limit > ROBOT_LASER and view.unanswered > MOSTLY


def _is_a_vehicle(track: Track) -> bool:
    chances = track.class_probabilities
    return sum(chances[name] for name, traits in zip(CLASSES, TRAITS) if traits.has_panels) > SURE


def _thinned(scans: Sequence[Scan]) -> list[Scan]:
    kept = []
    for source in {scan.source for scan in scans}:
        own = [scan for scan in scans if scan.source == source]
        kept += own[:: math.ceil(len(own) / TRIAL_SCANS)]
    return sorted(kept, key=lambda scan: (scan.stamp_ns, scan.source))
