"""A simulated scene's truth, in the form of a real recording's."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from superellipse_tracker.scan import SECOND
from superellipse_tracker.tools.evaluation.recording import SCAN_COLUMNS, TRUTH_COLUMNS, Recording, as_rows
from superellipse_tracker.tools.simulation.lidar import Sweep
from superellipse_tracker.tools.simulation.world import Scene

RULES = {
    "road": {"gate": 2.0, "min_speed": 1.0, "min_points": 4, "max_range": 60, "half_fov": 180},
    "indoor": {"gate": 0.4, "min_speed": 0.2, "min_points": 4, "max_range": 8, "half_fov": 180},
}
CLOUD_RULES = {"min_points": 20, "max_range": 40}


def recording_of(scene: Scene, sweeps: Iterable[Sweep]) -> Recording:
    truth, scans = [], []
    for sweep in sweeps:
        stamp, (sensor, heading) = sweep.stamp_ns / SECOND, scene.sensor(sweep.time)
        scans.append([stamp, sensor.real, sensor.imag, heading])
        returns = np.bincount(sweep.hits[sweep.hits >= 0], minlength=len(scene.bodies))
        for index, body in enumerate(scene.bodies):
            if not body.scenery:
                (place, yaw), velocity = body.path(sweep.time), body.velocity(max(sweep.time, 0.01))
                shape = place.real, place.imag, yaw, *body.size, body.exponent
                truth.append([stamp, index + 1, *shape, velocity.real, velocity.imag, returns[index]])
    rules = RULES[scene.preset] | (CLOUD_RULES if scene.lidar.elevations else {})
    return Recording(as_rows(truth, TRUTH_COLUMNS), as_rows(scans, SCAN_COLUMNS), dict(rules))
