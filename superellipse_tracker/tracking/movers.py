"""Which points of a scan lie on something that moves."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array, indices
from superellipse_tracker.calibration.sweep import skew_times
from superellipse_tracker.config import SegmentationConfig
from superellipse_tracker.tracking.state import of_owners
from superellipse_tracker.tracking.world import Outcome

MARGIN = 0.6  # cluster gaps around a contour, and above its top
TYRES = 0.4  # ground clearances above its base, from which a return is on the object


def on_movers(outcome: Outcome, config: SegmentationConfig) -> Array:
    """Those of moving tracks, and those within them that were thinned out or taken for ground."""
    segments, scan = outcome.segments, outcome.segments.scan
    moves, found = [t.moving or t.likely_moves for t in outcome.tracks], np.zeros(len(scan.points), bool)
    owned = of_owners(moves, outcome.sightings.owners)
    found[segments.rays.source] = np.append(owned, [False, False])[segments.members]

    with np.errstate(invalid="ignore"):
        offsets, delays = scan.points[:, 0] + 1j * scan.points[:, 1] - scan.sensor, np.zeros(len(found))
        if scan.times is not None and segments.delays.any():
            delays = skew_times(
                scan.times, (scan.times.min(), scan.times.max()), segments.sensor.order.reading
            )
            offsets += (segments.twist.velocity + 1j * segments.twist.yaw_rate * offsets) * delays
        places, margin = segments.pose.apply(offsets), MARGIN * config.cluster_gap
        for track in (track for track, does in zip(outcome.tracks, moves) if does and not track.ended):
            body, (along, across) = track.body, track.body.halves
            reach = along + across + margin + body.speed * np.abs(delays).max(initial=0)
            near = indices(np.abs(places.real - body.centre.real) < reach)
            offsets = (places[near] - body.centre - body.velocity * delays[near]) / body.axis
            inside = (np.abs(offsets.real) < along + margin) & (np.abs(offsets.imag) < across + margin)
            if not segments.planar:
                rise = scan.points[near, 2] - track.base
                inside &= (rise > TYRES * config.ground_clearance) & (rise < track.height + margin)
            found[near[inside]] = True
    spared = segments.rays.source[np.append(outcome.background & ~owned, [False, False])[segments.members]]
    found[spared] = False  # a wall stays whole, however near something passes
    return found
