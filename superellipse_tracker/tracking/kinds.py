"""What a track may be, by all but its size: the filter weighs that. Each cue is a likelihood."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array, logistic
from superellipse_tracker.classes import CAR, PERSON, TRUCK, Catalogue
from superellipse_tracker.tracking.records import Records

ODD = 0.02  # the probability of a cue unlike the class's: a load, a branch, a skateboard
LEAFY = 0.5  # the most of a vehicle that passes for foliage: windows, wheels and edges
BULKY = 0.2  # m; the most by which a vehicle's arches, mirrors and bumpers depart from a superellipse


def usual_objects(records: Records, misfit: Array, usual: Catalogue) -> Array:
    """(T, U) probabilities. `misfit` is how far each one's outlines depart from its contour, in m."""
    moves = np.where(records.has_moved, 1, logistic(records.motion))[:, None]
    shares = moves * usual.moving_share + (1 - moves) * usual.still_share
    shares *= surface_likelihood(records.leafy * ~records.has_moved, misfit * ~records.has_moved, usual)
    shares = shares * height_likelihood(records.height, records.tallest, usual)
    shares *= speed_likelihood(records.top_speed, usual) * gait_likelihood(
        records.gait * records.may_move, usual
    )
    return shares / shares.sum(1, keepdims=True)


def height_likelihood(least: Array, most: Array, usual: Catalogue) -> Array:
    heights = np.maximum([0.95 * least, 1.05 * np.maximum(most, least)], 0)[..., None] + 1e-3
    low, high = logistic(1.7 * np.log(heights / usual.height) / usual.height_spread)  # near the normal's
    inside = high - low
    return inside + ODD * inside[:, -1:]


def speed_likelihood(top_speed: Array, usual: Catalogue) -> Array:
    """Anywhere up to the class's top speed."""
    ratio = top_speed[:, None] / usual.top_speed
    return np.where(ratio > 0, (1 / (1 + ratio**8) + ODD) / usual.top_speed**0.5, 1)


def gait_likelihood(gait: Array, usual: Catalogue) -> Array:
    """Legs are a person's. Their absence says less, since the laser may be at the hips."""
    return np.where(usual.kind == PERSON, np.exp(np.maximum(gait, -0.5))[:, None], 1)


def surface_likelihood(leafy: Array, misfit: Array, usual: Catalogue) -> Array:
    """A hedge may have a vehicle's size, but not its panels."""
    panelled = (usual.kind == CAR) | (usual.kind == TRUCK)
    smooth = 1 / (1 + (leafy / LEAFY) ** 16 + (misfit / BULKY) ** 16)
    return np.where(panelled, smooth[:, None] + ODD / 10, 1)
