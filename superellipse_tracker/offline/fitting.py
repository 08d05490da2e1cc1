"""Fits a mover's poses to its outlines again, with its one shape."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from superellipse_tracker.arrays import Array, indices, wrap
from superellipse_tracker.classes import TRAITS, UNKNOWN
from superellipse_tracker.config import Config
from superellipse_tracker.offline import costs, shapes
from superellipse_tracker.offline.notes import LASTING
from superellipse_tracker.offline.shapes import Shape
from superellipse_tracker.offline.smoothing import smoothed

ITERATIONS = 4
GLIMPSE = 10  # columns; so few of a vehicle that comes into view may be of its windscreen or of its bumper
JERK = 0.35  # per second, as a share of `filter.acceleration`
ALIGNED = 0.015  # rad between the yaw and the course of what rolls


class Fit(NamedTuple):
    shape: Shape
    poses: Callable[[Array], Array]  # (N, 3) x, y and yaw at those times
    rates: Callable[[Array], Array]
    rows: Array  # the sightings, facing its way


def fit_moving(rows: Array, config: Config) -> Fit:
    times, origin = rows["time"], np.append(rows["mean"][0, :2], 0)
    jerk, gap = JERK * config.filter.acceleration, config.segmentation.cluster_gap
    vague = costs.vague(config)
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
            information, gradient = costs.of_bodies(rows, poses + origin, config)
        else:
            information, gradient = costs.of_outlines(rows, poses + origin, velocities, shape, slack, config)
        information, gradient = costs.trusted(information, gradient, slack, config)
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


def _headings(rows: Array, velocities: Array, config: Config) -> Array:
    """Along its course while it travels, and held while it stands. It mostly goes forwards."""
    speeds = np.abs(velocities)
    fast = speeds >= min(2 * config.tracking.min_speed, 0.7 * speeds.max())
    if (fast & rows["moving"]).any():  # the rest may be a young track's centre finding its place
        fast &= rows["moving"]
    line = np.interp(rows["time"], rows["time"][fast], np.unwrap(2 * np.angle(velocities[fast])) / 2)
    return line + np.pi * ((velocities * np.exp(-1j * line)).real.sum() < 0)
