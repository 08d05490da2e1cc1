"""Which columns lie on which predicted contours."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array, Table
from superellipse_tracker.filters.base import Estimates
from superellipse_tracker.scene.clues import Clues
from superellipse_tracker.segmentation.segment import Segments
from superellipse_tracker.tracking.state import TrackState

SIGMAS = 2.5
WIDEST_GATE = 2.0  # cluster gaps; a track in more doubt looks for whole groups instead
NARROWEST_GATE = 0.4  # mirrors, arms and bags reach so far beyond a contour
ON_THE_CONTOUR = 0.1  # and the returns of a plain side so far
HIP, SWING = 1.0, 0.2  # m; in a cloud a walker's contour is the trunk's, and a leg swings so far beyond it


@dataclass
class Claims(Table):
    """Pairs of a track's row and a column within its gate, in the order of the tracks."""

    track: Array
    column: Array
    distance: Array  # m outside the contour; negative inside
    touching: Array  # whether within the narrowest gate


def claims_of(
    tracks: list[TrackState], predicted: Estimates, segments: Segments, clues: Clues, gap: float
) -> Claims:
    widest, narrowest = WIDEST_GATE * gap, NARROWEST_GATE * gap
    sweep = float(np.abs(segments.delays).max(initial=0))
    reaches = [
        (_radius(track, sweep) + widest, *_into_walls(track, gap), _into_grass(track, gap))
        for track in tracks
    ]
    radius, into_walls, into_old_walls, into_grass = np.array(reaches).reshape(-1, 4).T
    row, column, distance, variance = kernels.near_contours(
        predicted.mean, predicted.covariance, radius, segments.points, segments.delays, widest
    )
    gate, came = narrowest + SIGMAS * np.sqrt(variance), clues.came[column] > 0
    if not segments.planar and any(strides := [track.moving and track.traits.walks for track in tracks]):
        is_leg = np.array(strides)[row] & (segments.columns.height[column] < HIP) & ~clues.stayed[column]
        distance = np.where(is_leg, np.minimum(distance, np.maximum(distance - SWING, 0)), distance)
    refused = (distance >= gate) | segments.own[column]
    refused |= (
        clues.background[column]
        & ~came
        & (distance > np.where(clues.stayed[column], into_walls[row], into_old_walls[row]))
    )
    if not segments.planar:
        refused |= segments.doubtful[column] & (
            distance > np.where(came | segments.speck[column], narrowest, into_grass[row])
        )
    return Claims(row, column, distance, distance < narrowest)[~refused]


def _radius(track: TrackState, sweep: float) -> float:
    return math.hypot(*track.body.halves) + track.body.speed * sweep


def _into_walls(track: TrackState, gap: float) -> tuple[float, float]:
    """How far beyond its contour it takes background that stayed; and columns where background has been.

    What stands takes all, and ends of it. A mover would slide along a wall for ever, above all if lost.
    """
    if not track.may_move:
        return math.inf, math.inf
    if track.missed:
        return -math.inf, -math.inf
    return -math.inf, math.inf if track.has_moved else ON_THE_CONTOUR * gap


def _into_grass(track: TrackState, gap: float) -> float:
    """The same for what is as low as grass. A bumper is, but a walker's contour would grow through a lawn."""
    if track.traits.has_panels or not (track.likely_moves or track.traits.walks):
        return NARROWEST_GATE * gap
    return 0.0
