"""Which of the things that no track explains deserve one."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import among, group_maxima, indices, some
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


def births_of(assignment: Assignment, segments: Segments, surveys: bool, config: Config) -> list[Birth]:
    """The nearest first. Also measures the sensor's specks, which are the things too small for a track."""
    pieces, scores, tracks = assignment.pieces, assignment.untracked, len(assignment.log_ratios)
    cells, count = assignment.piece_cells, tracks + len(scores)
    amounts = kernels.group_sums(cells, pieces.amounts.T, count)[tracks:].T
    of_pieces = pieces.top, assignment.background[pieces.column], segments.columns.range[pieces.column]
    top, large, reach = (group_maxima(cells, values, count)[tracks:] for values in of_pieces)
    samples, returns, violations = amounts[Amount.SAMPLES], amounts[Amount.RETURNS], amounts[Amount.VIOLATION]

    specks = np.sort(reach[(returns <= SPECK) & (violations > 0)])
    density = len(specks) / (2 * np.pi * specks[len(specks) // 2] ** 2) if len(specks) else 0.0
    segments.sensor.specks += SPECK_RATE * (density - segments.sensor.specks)

    as_mover, static = scores[:, MOVER:].max(1), amounts[Amount.STATIC] > samples / 2
    needed = np.where(large > 0, VIOLATING_IF_LARGE, VIOLATING * samples)
    moved = (as_mover > scores[:, STILL]) & (violations > needed)
    is_urgent = (scores[:, WALKER] - scores[:, STILL] > LIKE_A_WALKER) & (reach < URGENT)
    is_urgent |= amounts[Amount.SILHOUETTE] > BROAD * config.segmentation.cluster_gap
    # A patch of wall between two shadows has no edge.
    distinct = (amounts[Amount.EDGES] + amounts[Amount.TORSOS] > 0.5) & (surveys | ~static & is_urgent)
    distinct &= (amounts[Amount.BACKGROUND] < samples / 2) & (large <= 0)
    if not some(moved | distinct):
        return []
    on_a_track = among(assignment.nearest, cells[cells < tracks], tracks) * pieces.amounts[:, Amount.SAMPLES]
    distinct &= np.bincount(cells, on_a_track, count)[tracks:] < samples / 2
    wanted = (samples > 0) & (moved | distinct) & (amounts[Amount.SILHOUETTE] > 1.5 * segments.step * reach)
    if segments.planar:
        wanted &= np.maximum(as_mover, scores[:, STILL]) - scores[:, CLUTTER] > OVER_CLUTTER
        wanted &= reach > config.sensor.body_radius / 2
    else:
        wanted &= top > LOWEST * config.segmentation.ground_clearance
        fewest = np.where(static | (top > CHEST), FEWEST_RETURNS[1], FEWEST_RETURNS[2])
        wanted &= returns >= np.where(moved, FEWEST_RETURNS[0], fewest)

    found = indices(wanted)
    found = found[reach[found].argsort()].tolist()
    return [Birth(tracks + n, VIOLATION if moved[n] else STATIC if static[n] else IN_VIEW) for n in found]
