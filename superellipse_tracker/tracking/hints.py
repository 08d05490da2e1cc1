"""What a track's filter is told in a shape update, besides its outline."""

from __future__ import annotations

import cmath

from superellipse_tracker.arrays import Array
from superellipse_tracker.classes import catalogue
from superellipse_tracker.filters.base import Estimates, Hints
from superellipse_tracker.scene.comparison import Comparison
from superellipse_tracker.tracking import kinds
from superellipse_tracker.tracking.neighbours import Neighbours
from superellipse_tracker.tracking.room import surroundings_of
from superellipse_tracker.tracking.state import TrackState

ON_A_ROAD = 2.0  # times `tracking.min_speed`, from which the sensor's course is that of a road
AHEAD = 0.7  # how far a sensor that has not moved is trusted to point along one


def road_of(comparison: Comparison, last: complex) -> complex:
    """The way that the road goes, with a length of at most 1 that says how surely."""
    velocity, segments = comparison.location.twist.velocity, comparison.segments
    if abs(velocity) > ON_A_ROAD * comparison.config.tracking.min_speed:
        return velocity / abs(velocity)
    return last or cmath.rect(AHEAD, segments.pose.yaw + segments.scan.sensor_yaw)


def hints_for(
    rows: Array, tracks: list[TrackState], estimates: Estimates, road: complex, comparison: Comparison
) -> list[Hints]:
    """For these rows of the `tracks`, whose last `estimates` those are. Notes that in each."""
    due, objects = [tracks[row] for row in rows.tolist()], catalogue(comparison.config.filter.sizes)
    usual, ways = kinds.usual_objects(due, objects), [road] * len(due)
    if not comparison.segments.planar:
        neighbours = Neighbours(tracks, estimates, due)
        usual, ways = usual * neighbours.likelihood(objects), neighbours.ways(road)
    hints = []
    for track, shares, way, around in zip(due, usual, ways, surroundings_of(due, tracks, comparison)):
        hints.append(
            Hints(shares, _own_way(track) or way, track.first_velocity, kinds.news_of(track), around)
        )
        track.shaped_size, track.shaped = track.size, track.last_seen
    return hints


def _own_way(track: TrackState) -> complex:
    """What has moved lies as it came. The beams may know of motion when the filter knows only its axis."""
    body = track.body
    if track.has_moved:
        return body.lengthwise
    lead = abs(body.way.real) - abs(body.way.imag)
    if not track.likely_moves or lead**2 < body.speed_variance:
        return 0j
    return body.lengthwise * (1 if lead > 0 else 1j)
