"""Which points of a scan lie on something that moves."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array, indices
from superellipse_tracker.calibration.sweep import skew_times
from superellipse_tracker.config import SegmentationConfig
from superellipse_tracker.filters.base import A, B, axes, centres, velocities
from superellipse_tracker.tracking.world import Outcome

MARGIN = 0.6  # cluster gaps around a contour, and above its top
TYRES = 0.4  # ground clearances above its base, from which a return is on the object


def on_movers(outcome: Outcome, config: SegmentationConfig) -> Array:
    """Those of moving tracks, and those within them that were thinned out or taken for ground."""
    segments, records, scan = outcome.segments, outcome.records, outcome.segments.scan
    moves, found = records.moving | (records.motion > 0), np.zeros(len(scan.points), bool)
    owned = np.append(moves, False)[outcome.sightings.owners]
    found[segments.rays.source] = np.append(owned, [False, False])[segments.members]

    with np.errstate(invalid="ignore"):
        offsets, delays = scan.points[:, 0] + 1j * scan.points[:, 1] - scan.sensor, np.zeros(len(found))
        if scan.times is not None and segments.delays.any():
            delays = skew_times(
                scan.times, (scan.times.min(), scan.times.max()), segments.sensor.order.reading
            )
            offsets += (segments.twist.velocity + 1j * segments.twist.yaw_rate * offsets) * delays
        places, margin = segments.pose.apply(offsets), MARGIN * config.cluster_gap
        for row in indices(moves & outcome.alive):
            state, base = outcome.now.mean[row], records.base[row]
            reach = state[A] + state[B] + margin + abs(velocities(state)) * np.abs(delays).max(initial=0)
            near = indices(np.abs(places.real - centres(state).real) < reach)
            body = (places[near] - centres(state) - velocities(state) * delays[near]) / axes(state)
            inside = (np.abs(body.real) < state[A] + margin) & (np.abs(body.imag) < state[B] + margin)
            if not segments.planar:
                rise = scan.points[near, 2] - base
                inside &= (rise > TYRES * config.ground_clearance) & (rise < records.height[row] + margin)
            found[near[inside]] = True
    spared = segments.rays.source[np.append(outcome.background & ~owned, [False, False])[segments.members]]
    found[spared] = False  # a wall stays whole, however near something passes
    return found
