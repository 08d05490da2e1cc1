"""Where each track should show, and how likely it is to: that depends on the beams that get as far as it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array, logistic
from superellipse_tracker.filters.base import Estimates
from superellipse_tracker.scene.views import ASKING, View
from superellipse_tracker.tracking.facts import Facts

DETECTION = 0.9  # the probability that what many beams reach shows
GLIMPSE = 0.1  # the least share of that; a place may be wrong, and a shadow with it
PROMISE = 3.0  # log odds; a new track is likelier to show again than to prove an object
DARK = 0.6  # the probability that legs are there where a beam sends nothing back
ACROSS = (-0.9, -0.45, 0.0, 0.45, 0.9)
LEVELS = (0.0, 0.35)


class Probing(NamedTuple):
    """Where beams are asked."""

    across: Sequence[float]  # half-widths across them
    levels: Sequence[float]  # a track's heights above its body's level
    short_by: float  # m before its near side that a beam may end
    least_deviation: float  # m


class Prospects(NamedTuple):
    """Of each track."""

    offset: Array  # from the sensor, along the scene's axes
    axis: Array
    velocity: Array
    deviations: Array  # (2, T) m, of its place along that axis and across it
    visible: Array  # the share of its beams that get as far as it
    silent: Array  # the share that do, and send nothing back
    half_width: Array  # m across the line of sight


def prospects_of(now: Estimates, facts: Facts, view: View, gap: float, resolution: float) -> Prospects:
    probing = Probing(ACROSS, LEVELS[:1] if view.planar else LEVELS, gap, resolution)
    bodies = now.mean, now.covariance, facts.level, facts.height
    return Prospects(*kernels.prospects(*bodies, view, ASKING[view.planar], probing))


def surely_visible(seen: Prospects, facts: Facts) -> Array:
    """The share of each that would show if it were there."""
    return seen.visible - DARK * seen.silent * (facts.gait > 0)


def log_odds_of_detection(returns: Array, existence: Array) -> Array:
    """Given how many returns are expected, and the log odds that it exists."""
    shows = DETECTION * np.maximum(-np.expm1(-returns), GLIMPSE) * logistic(existence + PROMISE)
    return np.log(shows / (1 - shows))
