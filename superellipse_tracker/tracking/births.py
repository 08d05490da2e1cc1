"""Which of the things that no track explains deserve one."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import among, group_maxima, indices
from superellipse_tracker.config import Config
from superellipse_tracker.segmentation.people import CHEST
from superellipse_tracker.segmentation.segment import Segments
from superellipse_tracker.segmentation.specks import SPECK
from superellipse_tracker.tracking.association import Assignment
from superellipse_tracker.tracking.likelihood import Amount
from superellipse_tracker.tracking.state import IN_VIEW, STATIC, VIOLATION
from superellipse_tracker.tracking.untracked import CLUTTER, MOVER, STILL, WALKER

OVER_CLUTTER = -1.0  # the least log ratio against clutter; a track has several scans to prove itself
VIOLATING, VIOLATING_IF_LARGE = 0.25, 2.0  # a share of its samples; and so many, since a long side slides
FEWEST_RETURNS = (3, 6, 12)  # of a cloud: for a violation; what is static or tall; and the rest
LIKE_A_WALKER, BROAD = -3.0, 2.0  # log ratio, and cluster gaps of silhouette; the rest waits for a survey
URGENT = 25.0  # m within which that holds for a walker; further off, most are posts
LOWEST = 2.0  # ground clearances; anything lower is a kerb or a ring of ground
SPECK_RATE = 0.2  # per scan, at which the measured density of specks follows


class Birth(NamedTuple):
    cell: int
    reason: str


class Thing(NamedTuple):
    """What one untracked cell holds."""

    amounts: list[float]  # see `Amount`
    scores: list[float]  # the log likelihood of each untracked hypothesis
    top: float  # m
    is_large: float  # 1 if it is of something too large for an object
    reach: float  # m to its furthest piece
    on_tracks: float  # its samples that lie on the contour of a track that shows


def births_of(assignment: Assignment, segments: Segments, surveys: bool, config: Config) -> list[Birth]:
    """The nearest first. Also measures the sensor's specks, which are the things too small for a track."""
    tracks, births, specks = len(assignment.log_ratios), [], []
    for n, thing in sorted(_things(assignment, segments).items(), key=lambda item: item[1].reach):
        if thing.amounts[Amount.RETURNS] <= SPECK and thing.amounts[Amount.VIOLATION] > 0:
            specks.append(thing.reach)
        origin = _origin(thing, surveys, config)
        if origin and _is_enough(thing, origin, segments, config):
            births.append(Birth(tracks + n, origin))
    density = len(specks) / (math.tau * specks[len(specks) // 2] ** 2) if specks else 0.0
    segments.sensor.specks += SPECK_RATE * (density - segments.sensor.specks)
    return births


def _things(assignment: Assignment, segments: Segments) -> dict[int, Thing]:
    """By their rows among the untracked. A patch of wall between two shadows has no edge, and is left out."""
    pieces, scores, tracks = assignment.pieces, assignment.untracked, len(assignment.log_ratios)
    cells, count = assignment.piece_cells, tracks + len(scores)
    amounts = kernels.group_sums(cells, pieces.amounts.T, count)[tracks:]
    on_tracks = among(assignment.nearest, cells[cells < tracks], tracks) * pieces.amounts[:, Amount.SAMPLES]
    of_pieces = pieces.top, assignment.background[pieces.column], segments.columns.range[pieces.column]
    others = (
        *(group_maxima(cells, values, count) for values in of_pieces),
        np.bincount(cells, on_tracks, count),
    )
    rows = indices(amounts[:, Amount.EDGES] + amounts[:, Amount.TORSOS] + amounts[:, Amount.VIOLATION])
    fields = amounts[rows].tolist(), scores[rows].tolist(), *np.array(others)[:, tracks + rows].tolist()
    return dict(zip(rows.tolist(), map(Thing, *fields)))


def _is_static(thing: Thing) -> bool:
    return thing.amounts[Amount.STATIC] > thing.amounts[Amount.SAMPLES] / 2


def _origin(thing: Thing, surveys: bool, config: Config) -> str:
    """Why it would start a track, if it would."""
    amounts, scores, samples = thing.amounts, thing.scores, thing.amounts[Amount.SAMPLES]
    needed = VIOLATING_IF_LARGE if thing.is_large else VIOLATING * samples
    if amounts[Amount.VIOLATION] > needed and max(scores[MOVER:]) > scores[STILL]:
        return VIOLATION
    is_taken = thing.is_large or max(amounts[Amount.BACKGROUND], thing.on_tracks) >= samples / 2
    if is_taken or amounts[Amount.EDGES] + amounts[Amount.TORSOS] <= 0.5:
        return ""
    if _is_static(thing):
        return STATIC if surveys else ""
    may_walk = scores[WALKER] - scores[STILL] > LIKE_A_WALKER and thing.reach < URGENT
    is_broad = amounts[Amount.SILHOUETTE] > BROAD * config.segmentation.cluster_gap
    return IN_VIEW if surveys or may_walk or is_broad else ""


def _is_enough(thing: Thing, origin: str, segments: Segments, config: Config) -> bool:
    amounts, scores = thing.amounts, thing.scores
    if amounts[Amount.SILHOUETTE] <= 1.5 * segments.step * thing.reach:
        return False
    if segments.planar:
        return (
            max(scores[STILL:]) - scores[CLUTTER] > OVER_CLUTTER
            and thing.reach > config.sensor.body_radius / 2
        )
    fewest = FEWEST_RETURNS[0 if origin == VIOLATION else 1 if origin == STATIC or thing.top > CHEST else 2]
    return thing.top > LOWEST * config.segmentation.ground_clearance and amounts[Amount.RETURNS] >= fewest
