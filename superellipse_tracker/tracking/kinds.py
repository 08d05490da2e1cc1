"""What a track may be, by all but its size: the filter weighs that. Each cue is a likelihood."""

from __future__ import annotations

import math

import numpy as np

from superellipse_tracker.arrays import Array, logistic, some
from superellipse_tracker.classes import HAS_PANELS, UNKNOWN, WALKS, Catalogue
from superellipse_tracker.tracking.state import TrackState

REMEMBERED = 0.5  # share of its time in motion over which a track's size is averaged
MEMORY = 1.5  # s; the most of that
ODD = 0.02  # the probability of a cue unlike the class's: a load, a branch, a skateboard
LEAFY = 0.46  # the most of a vehicle that passes for foliage: windows, wheels and edges
BOXY, LEAFY_BOX = 2.2, 0.35  # m of height from which it is mostly flat sides; and the same share for that
NO_LEGS = -0.5  # the least log odds from a laser
BULKY = 0.2  # m; the most by which a vehicle's arches, mirrors and bumpers depart from a superellipse


def usual_objects(tracks: list[TrackState], usual: Catalogue) -> Array:
    """(T, U) probabilities."""
    moves, leafy, misfit, height, tallest, top_speed, gait = np.array([_cues(track) for track in tracks]).T
    shares = moves[:, None] * (usual.moving_share - usual.still_share) + usual.still_share
    shares *= surface_likelihood(leafy, misfit, usual)
    shares *= speed_likelihood(top_speed, usual) * gait_likelihood(gait, usual)
    if some(height):  # a planar scan shows none
        shares *= height_likelihood(height, tallest, usual)
    for row, track in enumerate(tracks):
        if track.on_wheels:  # it shows no side, so no class may give it a size
            shares[row, usual.kind != UNKNOWN] *= ODD**2
    return shares / shares.sum(1, keepdims=True)


def _cues(track: TrackState) -> tuple[float, ...]:
    moves = 1.0 if track.has_moved else 1 / (1 + math.exp(-track.motion))
    # To a laser two posts look like legs, and the lack of legs says little, since it may be at the hips.
    gait = track.gait if track.height else max(track.gait, NO_LEGS) * track.may_move
    sure_speed = (track.body.speed - 3 * math.sqrt(track.body.speed_variance)) * (track.motion > 0)
    top_speed = max(track.top_speed, sure_speed * (not track.has_moved))
    surface = (0.0, 0.0) if track.has_moved else (track.leafy, track.estimate.misfit)
    return moves, *surface, track.height, track.tallest, top_speed, gait


def news_of(track: TrackState) -> float:
    """This view's share of the say about the size. A poorer view than usual has less.

    Until it has moved it may be a piece of anything, and the past has none.
    """
    memory = min(REMEMBERED * track.time_in_motion, MEMORY)
    if not memory:
        return 1.0
    return -math.expm1(-max(track.last_seen - track.shaped, 0) / memory * track.size / track.usual_size)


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
    return np.where(WALKS[usual.kind], np.exp(gait)[:, None], 1)


def surface_likelihood(leafy: Array, misfit: Array, usual: Catalogue) -> Array:
    """A hedge may have a vehicle's size, but not its panels."""
    most = np.where(usual.height > BOXY, LEAFY_BOX, LEAFY)
    smooth = 1 / (1 + (leafy[:, None] / most) ** 16 + (misfit[:, None] / BULKY) ** 16)
    return np.where(HAS_PANELS[usual.kind], smooth + ODD / 10, 1)
