"""Which way is up, for a cloud that TF does not place."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array

UPRIGHT = np.radians(7)  # less tilt is left to the ground's fit: a road may slope as much
STEEPEST = np.radians(50)  # a steeper plane is a wall
OPTICAL = np.array([[0.0, 0, 1], [-1, 0, 0], [0, -1, 0]])  # from z forwards and y down, as REP 103 has it
OPTICAL_MARK = "optical"  # in the name of such a frame
SAMPLES, TRIALS = 1500, 400
THICKNESS = 0.02  # of the ground, as a share of the sensor's height above it
LEAST_SHARE = 0.15  # of the points


def levelling(points: Array, frame: str) -> tuple[Array, float]:
    """The rotation from `frame` to a level one that faces the same way, and the tilt that it undoes."""
    named = OPTICAL if OPTICAL_MARK in frame else np.eye(3)
    up = _ground_normal(points[:: 1 + len(points) // SAMPLES] @ named.T)
    tilt = float(np.arccos(np.clip(up[2], -1, 1)))
    if tilt < UPRIGHT:
        return named, 0.0
    forwards = np.array([1, 0, 0]) - up[0] * up
    forwards /= np.linalg.norm(forwards)
    return np.stack([forwards, np.cross(up, forwards), up]) @ named, tilt


def _ground_normal(points: Array) -> Array:
    """By RANSAC: the plane below the sensor with most points on it and fewest under it. Else straight up."""
    points = points[np.abs(points).max(1, initial=0) < 1000]
    if len(points) < SAMPLES / 10:
        return np.array([0, 0, 1.0])
    a, b, c = points[np.random.default_rng(0).integers(len(points), size=(3, TRIALS))]
    normals = np.cross(b - a, c - a)
    normals /= np.copysign(np.linalg.norm(normals, axis=1) + 1e-12, normals[:, 2])[:, None]
    heights = -(normals * a).sum(1)
    above = (points @ normals.T + heights) / (THICKNESS * np.abs(heights) + 0.02)
    support = (np.abs(above) < 1).mean(0) - 2 * (above < -4).mean(0)
    support *= (normals[:, 2] > np.cos(STEEPEST)) & (heights > 0.05)
    if support.max() < LEAST_SHARE:
        return np.array([0, 0, 1.0])
    ground = points[np.abs(above[:, support.argmax()]) < 1]
    normal = np.linalg.eigh(np.cov(ground.T))[1][:, 0]
    return normal * np.sign(normal[2])
