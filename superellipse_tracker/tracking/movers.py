"""Which points of a scan lie on something that moves."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.config import SegmentationConfig
from superellipse_tracker.tracking.boxes import Box, Sweep, swept
from superellipse_tracker.tracking.state import of_owners
from superellipse_tracker.tracking.world import Outcome


def sweep_of(outcome: Outcome) -> Sweep:
    segments = outcome.segments
    return Sweep(segments.twist, segments.sensor.order.reading, segments.planar)


def on_movers(outcome: Outcome, config: SegmentationConfig) -> Array:
    """Those of moving tracks, and those within them that were thinned out or taken for ground."""
    segments, scan = outcome.segments, outcome.segments.scan
    moves, found = [t.moving or t.likely_moves for t in outcome.tracks], np.zeros(len(scan.points), bool)
    owned = of_owners(moves, outcome.sightings.owners)
    found[segments.rays.source] = np.append(owned, [False, False])[segments.members]

    points = swept(scan.points, scan.times, scan.sensor, sweep_of(outcome))
    points = points._replace(places=segments.pose.apply(points.places - scan.sensor))
    for track in (track for track, does in zip(outcome.tracks, moves) if does and not track.ended):
        body = track.body
        box = Box(body.centre, body.axis, *body.halves, body.velocity, track.base, track.height)
        found[points.within(box, config)] = True
    spared = segments.rays.source[np.append(outcome.background & ~owned, [False, False])[segments.members]]
    found[spared] = False  # a wall stays whole, however near something passes
    return found
