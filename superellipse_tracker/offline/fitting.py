"""Fits an object's poses to its outlines again, with its one shape."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array, indices, pairs, wrap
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
JERK = 0.35  # per second, as a share of `filter.acceleration`
ALIGNED = 0.05  # rad between the yaw and the course of what rolls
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
    if shape.kind != UNKNOWN and not TRAITS[shape.kind].walks:
        best = rows[np.argsort(-weights, kind="stable")[:STILL_VIEWS]]
        for slack in (shape.halves.min() / 4) ** 2 / 10.0 ** np.arange(ITERATIONS - 1):
            information, gradient = _costs(
                best, np.tile(pose, (len(best), 1)), np.zeros(len(best)), shape, slack, config
            )
            pose = pose - np.linalg.solve(
                information.sum(0) + np.eye(3) / (2 * config.filter.roughness) ** 2, gradient.sum(0)
            )
    return Fit(
        shape, lambda times: np.tile(pose, (len(times), 1)), lambda times: np.zeros((len(times), 3)), rows
    )


def fit_moving(rows: Array, config: Config) -> Fit:
    times, origin = rows["time"], np.append(rows["mean"][0, :2], 0)
    jerk, gap = JERK * config.filter.acceleration, config.segmentation.cluster_gap
    vague = np.diag([1 / gap**2, 1 / gap**2, 1 / 0.5**2])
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
        surprise = (gradient * np.linalg.solve(information + vague, gradient[..., None])[..., 0]).sum(1)
        trust = 1 / (1 + surprise / (TAIL * (1 + slack / config.filter.roughness**2)))
        information, gradient = (
            trust[:, None, None] * information + vague,
            trust[:, None] * gradient + (poses - guesses) @ vague,
        )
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
