"""Fits an object's poses to its outlines again, with its one shape."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array, best_of_groups, indices, pairs, wrap
from superellipse_tracker.classes import TRAITS, UNKNOWN
from superellipse_tracker.config import Config
from superellipse_tracker.filters import measurement
from superellipse_tracker.filters.base import HALVES, ROUNDNESS, STATE_SIZE, YAW, centres
from superellipse_tracker.filters.measurement import LIKELIHOOD
from superellipse_tracker.filters.noise import Noise
from superellipse_tracker.filters.proposal import ROOF_STD
from superellipse_tracker.offline import shapes
from superellipse_tracker.offline.notes import LASTING, outline_in
from superellipse_tracker.offline.shapes import Shape
from superellipse_tracker.offline.smoothing import smoothed

ITERATIONS = 4
GLIMPSE = 10  # columns; so few of a vehicle that comes into view may be of its windscreen or of its bumper
STILL_VIEWS = 12
SQUARE, MOST_SQUARES = 2.0, 48  # m
SHIFT_STD, SHIFT_REACH = 0.15, 10.0  # m; and the m of the sensor's way over which that changes
JERK = 0.35  # per second, as a share of `filter.acceleration`
ALIGNED = 0.015  # rad between the yaw and the course of what rolls
GUESSED_YAW = 0.5  # rad
TAIL = 4.0  # degrees of freedom; a whole sighting may be wrong


class Fit(NamedTuple):
    shape: Shape
    poses: Callable[[Array], Array]  # (N, 3) x, y and yaw at those times
    rates: Callable[[Array], Array]
    rows: Array  # the sightings, facing its way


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

    def between(at: Array) -> Array:
        return np.column_stack([np.interp(at, times, values) for values in poses.T])

    return Fit(shape, between, lambda at: np.zeros((len(at), 3)), rows)


def _refined(pose: Array, views: Array, shape: Shape, config: Config) -> Array:
    held, still = np.eye(3) / (2 * config.filter.roughness) ** 2, np.zeros(len(views))
    for slack in (shape.halves.min() / 4) ** 2 / 10.0 ** np.arange(ITERATIONS - 1):
        information, gradient = _costs(views, np.tile(pose, (len(views), 1)), still, shape, slack, config)
        pose = pose - np.linalg.solve(information.sum(0) + held, gradient.sum(0))
    return pose


def _shifts(pose: Array, rows: Array, weights: Array, shape: Shape, config: Config) -> Array:
    """(N, 2) m. Odometry drifts and sweeps are skewed, so what stands seems to shift as the sensor passes.

    That is a Gaussian process over the sensor's place, fitted to the best view from each square of ground.
    """
    squares = np.unique(np.round((rows["sensor"] - rows["sensor"][0]) / SQUARE), return_inverse=True)[1]
    best = best_of_groups(squares, -weights)
    views = rows[best[np.argsort(-weights[best], kind="stable")[:MOST_SQUARES]]]
    if len(views) == 1:
        return np.zeros((len(rows), 2))

    def covariance(places: Array) -> Array:
        return SHIFT_STD**2 * np.exp(-np.abs((places[:, None] - views["sensor"]) / SHIFT_REACH) ** 2 / 2)

    prior, still = covariance(views["sensor"]), np.zeros(len(views))
    amounts = np.zeros((len(views), 2))
    for slack in (shape.halves.min() / 4) ** 2 / 10.0 ** np.arange(ITERATIONS - 1):
        shifts = prior @ amounts
        costs = _costs(views, pose + np.pad(shifts, ((0, 0), (0, 1))), still, shape, slack, config)
        costs = _trusted(*costs, slack, config)
        information, gradient = block_diag(*costs[0][:, :2, :2]), costs[1][:, :2].ravel()
        system = np.eye(amounts.size) + information @ np.kron(prior, np.eye(2))
        amounts = np.linalg.solve(system, information @ shifts.ravel() - gradient).reshape(-1, 2)
    return covariance(rows["sensor"]) @ amounts


def fit_moving(rows: Array, config: Config) -> Fit:
    times, origin = rows["time"], np.append(rows["mean"][0, :2], 0)
    jerk, gap = JERK * config.filter.acceleration, config.segmentation.cluster_gap
    vague = _vague(config)
    rough = smoothed(
        times,
        np.tile(16 * vague, (len(rows), 1, 1)),
        (rows["mean"][:, :3] - origin) @ (16 * vague),
        np.full(3, jerk),
    )
    rows = shapes.facing(rows, _headings(rows, rough(times, 1)[:, :2] @ [1, 1j], config))
    shape = shapes.shape_of(rows)
    if TRAITS[shape.kind].has_panels and np.count_nonzero(rows["size"] > GLIMPSE) >= LASTING:
        plain = indices(rows["size"] > GLIMPSE)
        rows, times = rows[plain[0] :], times[plain[0] :]
    guesses = (rows["mean"][:, :3] if TRAITS[shape.kind].walks else shapes.reshaped(rows, shape)) - origin
    jerks = jerk * np.array([1, 1, 1 / max(shape.halves.max(), gap)])
    curve = smoothed(times, np.tile(16 * vague, (len(rows), 1, 1)), guesses @ (16 * vague), jerks)
    for slack in (shape.halves.min() / 2) ** 2 / 10.0 ** np.arange(ITERATIONS):
        poses, velocities = curve(times), curve(times, 1)[:, :2] @ [1, 1j]
        if TRAITS[shape.kind].walks:
            information, gradient = _body_costs(rows, poses + origin, config)
        else:
            information, gradient = _costs(rows, poses + origin, velocities, shape, slack, config)
        information, gradient = _trusted(information, gradient, slack, config)
        information, gradient = information + vague, gradient + (poses - guesses) @ vague
        if shape.kind != UNKNOWN:
            drift = wrap(2 * (poses[:, 2] - np.angle(velocities))) / 2
            grip = np.tanh(np.abs(velocities) / (4 * gap)) ** 2 / (
                ALIGNED**2 + drift**2 * (not TRAITS[shape.kind].walks)
            )
            information[:, 2, 2] += grip
            gradient[:, 2] += grip * drift
        curve = smoothed(times, information, (information @ poses[..., None])[..., 0] - gradient, jerks)

    def onward(at: Array) -> Array:
        """Straight on beyond the first and last sighting."""
        inside = np.clip(at, times.min(), times.max())
        return origin + curve(inside) + curve(inside, 1) * [1, 1, 0] * (at - inside)[:, None]

    return Fit(shape, onward, lambda at: curve(np.clip(at, times.min(), times.max()), 1), rows)


def _vague(config: Config) -> Array:
    """The information of a mere guess at a pose."""
    return np.diag([config.segmentation.cluster_gap**-2] * 2 + [GUESSED_YAW**-2])


def _trusted(information: Array, gradient: Array, slack: float, config: Config) -> tuple[Array, Array]:
    """Each cost counts less, the further it would move its pose."""
    surprise = (gradient * np.linalg.solve(information + _vague(config), gradient[..., None])[..., 0]).sum(1)
    trust = 1 / (1 + surprise / (TAIL * (1 + slack / config.filter.roughness**2)))
    return trust[:, None, None] * information, trust[:, None] * gradient


def _headings(rows: Array, velocities: Array, config: Config) -> Array:
    """Along its course while it travels, and held while it stands. It mostly goes forwards."""
    speeds = np.abs(velocities)
    fast = speeds >= min(2 * config.tracking.min_speed, 0.7 * speeds.max())
    if (fast & rows["moving"]).any():  # the rest may be a young track's centre finding its place
        fast &= rows["moving"]
    line = np.interp(rows["time"], rows["time"][fast], np.unwrap(2 * np.angle(velocities[fast])) / 2)
    return line + np.pi * ((velocities * np.exp(-1j * line)).real.sum() < 0)


def _costs(
    rows: Array, poses: Array, velocities: Array, shape: Shape, slack: float, config: Config
) -> tuple[Array, Array]:
    """The information (N, 3, 3) and gradient (N, 3) of each outline's cost, as the filter has it."""
    noise, state = Noise(config.filter.roughness), np.zeros(STATE_SIZE)
    noise.shown, state[HALVES], state[ROUNDNESS] = (
        np.median(rows["misfit"]) ** 2,
        shape.halves,
        shape.roundness,
    )
    information, gradient = np.empty((len(rows), 3, 3)), np.empty((len(rows), 3))
    for n, (outline, velocity) in enumerate(zip(map(outline_in, rows), velocities)):
        outline.points, state[: YAW + 1] = outline.points - velocity * outline.delays, poses[n]
        seen = measurement.observation(outline, noise, TRAITS[shape.kind])
        _, slope, curvature = kernels.linearise(state, seen, slack, LIKELIHOOD)
        information[n], gradient[n] = curvature[:3, :3], slope[:3]
        if outline.is_roof:
            information[n] = np.diag([1, 1, 0]) / ROOF_STD**2
            gradient[n] = information[n] @ (poses[n] - [*pairs(outline.hull.mean()), 0])
    return information, gradient


def _body_costs(rows: Array, poses: Array, config: Config) -> tuple[Array, Array]:
    """A person is not rigid: the middle between the legs, or the first pass's centre, is all there is."""
    legs = np.isfinite(rows["body"])
    offsets = poses[:, :2] - pairs(np.where(legs, rows["body"], centres(rows["mean"])))
    weights = 1 / np.where(legs, rows["body_std"], 0.05 + config.filter.roughness) ** 2
    return weights[:, None, None] * np.diag([1.0, 1, 0]), weights[:, None] * np.pad(offsets, ((0, 0), (0, 1)))
