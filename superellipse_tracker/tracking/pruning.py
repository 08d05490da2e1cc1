"""Which claims of tracks on columns stand, and which columns are background."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array, group_means
from superellipse_tracker.classes import CYCLIST
from superellipse_tracker.filters.base import HALVES
from superellipse_tracker.segmentation import clusters
from superellipse_tracker.tracking import gating
from superellipse_tracker.tracking.clues import SURE
from superellipse_tracker.tracking.gating import Claims, Problem


def plausible(claims: Claims, problem: Problem) -> Claims:
    """Off its very contour, a mover takes no scenery, and a fixture nothing that has just come."""
    predicted, records, segments, clues, gap = problem
    track, column = claims.track, claims.column
    stands = records.is_fixture
    doubtful = records.moving[track] & clues.settled[column] | stands[track] & (clues.arrived[column] == SURE)
    outside = (clues.arrived[column] == 0) & (claims.distance > gap / 10) & ~records.has_moved[track]
    wall = clues.background[column] & (clues.settled[column] | outside) & records.may_move[track]
    # A bumper may be as low as grass, but a rider's wheels lie within the contour.
    grass = (segments.columns.height[column] < gap) & (records.kind[track] == CYCLIST) & (claims.distance > 0)
    grass &= not segments.planar
    claims = claims[
        (claims.touching | ~(doubtful | segments.doubtful[column])) & ~(wall | grass | segments.own[column])
    ]
    # A vehicle's windows, roof and wheels are often clusters of their own.
    in_pieces = records.moving & (predicted.mean[:, HALVES].max(1) > 2 * gap) & (not segments.planar)
    return claims[
        gating.in_own_clusters(claims, segments.clusters, records.is_established & ~records.may_move)
        | in_pieces[claims.track] & (clues.arrived > 0)[claims.column]
    ]


def background_of(claims: Claims, problem: Problem, box: tuple[float, float, float]) -> Array:
    """What moves is taken out first, so that it cannot join the things beside it into a wall."""
    records, segments = problem.records, problem.segments
    columns, rest = segments.columns, ~segments.doubtful
    rest[claims.column[records.may_move[claims.track]]] = False
    background = np.zeros(len(rest), bool)
    background[rest] = clusters.oversize(
        columns.point[rest], columns.height[rest], segments.clusters[rest], box
    )
    return background


def swallowed(claims: Claims, background: Array, problem: Problem) -> Array:
    """The tracks that prove to be pieces of the background."""
    records, clues = problem.records, problem.clues
    scenery = background[claims.column] | clues.background[claims.column] & (records.apart == 0)[claims.track]
    return (group_means(claims.track, scenery, len(records)) > 0.5) & ~records.may_move


def clear_of_walls(claims: Claims, background: Array, problem: Problem) -> Claims:
    """A track that has returns of its own takes no piece of a wall besides."""
    claims, labels, count = (
        claims[~background[claims.column]],
        problem.segments.clusters,
        len(problem.records),
    )
    walled = (np.bincount(labels, background) > 0)[labels[claims.column]]
    has_own = np.bincount(claims.track, ~walled, count) > 1
    return claims[~(walled & has_own[claims.track]) | claims.touching]
