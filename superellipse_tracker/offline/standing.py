"""Fits the pose of what stands to its best outlines, with its one shape."""

from __future__ import annotations

import numpy as np
from scipy.linalg import block_diag

from superellipse_tracker.arrays import Array, run_starts
from superellipse_tracker.classes import TRAITS, UNKNOWN
from superellipse_tracker.config import Config
from superellipse_tracker.offline import costs, shapes
from superellipse_tracker.offline.fitting import Fit
from superellipse_tracker.offline.shapes import Shape

SLACKS = np.array([1, 0.1, 0.01])  # from step to step, the fit allows so much less for a poor start
STILL_VIEWS = 12
SHORTEST_WAIT, WAIT = 0.05, 0.5  # s between views of what stands
MOST_WAITS = 2.0  # times the last such wait, for which its drift is carried on
SQUARE, MOST_SQUARES = 2.0, 48  # m
SHIFT_STD, SHIFT_REACH = 0.15, 10.0  # m; and the m of the sensor's way over which that changes


def fit_still(rows: Array, config: Config) -> Fit:
    weights, yaws = shapes.merit(rows), shapes.long_axes(rows)
    rows = shapes.facing(rows, np.full(len(rows), np.angle(weights @ np.exp(2j * yaws)) / 2))
    shape = shapes.shape_of(rows)
    pose = np.array([shapes.weighted_median(values, weights) for values in shapes.reshaped(rows, shape).T])
    poses, times = np.tile(pose, (len(rows), 1)), rows["time"]
    if shape.kind != UNKNOWN and not TRAITS[shape.kind].walks:
        best = rows[np.argsort(-weights, kind="stable")[:STILL_VIEWS]]
        poses[:] = pose = _refined(pose, best, shape, config)
        poses[:, :2] += _shifts(pose, rows, weights, shape, config)
    if (elapsed := times[-1] - times[-2:][0]) > SHORTEST_WAIT:  # the drift goes on until the next view is due
        poses = np.vstack([poses, poses[-1] + (poses[-1] - poses[-2]) * min(WAIT / elapsed, MOST_WAITS)])
        times = np.append(times, times[-1] + min(WAIT, MOST_WAITS * elapsed))

    def between(at: Array) -> Array:
        return np.column_stack([np.interp(at, times, values) for values in poses.T])

    return Fit(shape, between, lambda at: np.zeros((len(at), 3)), rows)


def _slacks(shape: Shape) -> Array:
    return (shape.halves.min() / 4) ** 2 * SLACKS


def _refined(pose: Array, views: Array, shape: Shape, config: Config) -> Array:
    held, still = np.eye(3) / (2 * config.filter.roughness) ** 2, np.zeros(len(views))
    for slack in _slacks(shape):
        information, gradient = costs.of_outlines(
            views, np.tile(pose, (len(views), 1)), still, shape, slack, config
        )
        pose = pose - np.linalg.solve(information.sum(0) + held, gradient.sum(0))
    return pose


def _shifts(pose: Array, rows: Array, weights: Array, shape: Shape, config: Config) -> Array:
    """(N, 2) m. Odometry drifts and sweeps are skewed, so what stands seems to shift as the sensor passes.

    That is a Gaussian process over the sensor's place, fitted to the best view from each square of ground.
    """
    squares = np.unique(np.round((rows["sensor"] - rows["sensor"][0]) / SQUARE), return_inverse=True)[1]
    order = np.lexsort((-weights, squares))
    best = order[run_starts(squares[order])]
    views = rows[best[np.argsort(-weights[best], kind="stable")[:MOST_SQUARES]]]
    if len(views) == 1:
        return np.zeros((len(rows), 2))

    def covariance(places: Array) -> Array:
        return SHIFT_STD**2 * np.exp(-(np.abs((places[:, None] - views["sensor"]) / SHIFT_REACH) ** 2) / 2)

    prior, still = covariance(views["sensor"]), np.zeros(len(views))
    amounts = np.zeros((len(views), 2))
    for slack in _slacks(shape):
        shifts = prior @ amounts
        found = costs.of_outlines(views, pose + np.pad(shifts, ((0, 0), (0, 1))), still, shape, slack, config)
        found = costs.trusted(*found, slack, config)
        information, gradient = block_diag(*found[0][:, :2, :2]), found[1][:, :2].ravel()
        system = np.eye(amounts.size) + information @ np.kron(prior, np.eye(2))
        amounts = np.linalg.solve(system, information @ shifts.ravel() - gradient).reshape(-1, 2)
    return covariance(rows["sensor"]) @ amounts
