"""Height, pitch and roll: a scan's ground, laid on that of a key scan."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.pose import Lift, Pose
from superellipse_tracker.scene.keys import KeyScan
from superellipse_tracker.segmentation.ground import Ground

SAMPLES = 300
STIFFNESS = np.diag([0.1, 10.0, 10.0])  # of the prior, in samples at 1 m: it decides only without them


def carried_on(key: KeyScan, pose: Pose, height: float, key_height: float) -> Lift:
    """The key's lift for a sensor that has moved on to `pose`, and by TF from `key_height` to `height`."""
    before = key.view
    moved = before.pose.inverse.after(pose)
    return Lift(before.lift.at(moved.origin) + height - key_height, before.lift.slope / moved.turn)


def fit_lift(ground: Ground, pose: Pose, prior: Lift, key: KeyScan, clearance: float) -> Lift:
    """Robust least squares: z differences that a plane does not explain are kerbs and mistaken cells."""
    if key.ground is None:
        return prior
    points, levels = ground.samples(SAMPLES)
    there = key.view.pose.inverse.after(pose).apply(points)
    errors = key.ground.at(there) + key.view.lift.at(there) - levels - prior.at(points)
    known = np.isfinite(errors)
    design = np.array([np.ones(known.sum()), points.real[known], points.imag[known]])
    errors, weights = errors[known], 1.0
    for scale in (2, 0.5, 0.25, None):
        weighted = design * weights
        fit = np.linalg.solve(weighted @ design.T + STIFFNESS, weighted @ errors)
        if scale:
            weights = 1 / (1 + ((errors - fit @ design) / (scale * clearance)) ** 2) ** 2
    return Lift(prior.height + fit[0], prior.slope + complex(fit[1], fit[2]))
