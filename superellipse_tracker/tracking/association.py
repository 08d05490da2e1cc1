"""Explains every piece of a scan jointly: by a track, scenery, clutter or something new."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array, distinct, indices
from superellipse_tracker.config import Config
from superellipse_tracker.filters.base import Estimates
from superellipse_tracker.scene.clues import SETTLING, Clues
from superellipse_tracker.scene.comparison import Comparison
from superellipse_tracker.segmentation.clusters import oversize
from superellipse_tracker.segmentation.segment import Segments
from superellipse_tracker.tracking import untracked
from superellipse_tracker.tracking.gating import SCENERY, contested
from superellipse_tracker.tracking.hypotheses import Expectations
from superellipse_tracker.tracking.likelihood import Model
from superellipse_tracker.tracking.pieces import Pieces, pieces_of
from superellipse_tracker.tracking.state import NOBODY, TrackState, of_owners

MARGIN = 0.6  # cluster gaps around a contour; the search starts with what lies there as the track's
ON_IT = 0.4  # the same for a return that may be grass or rain
FLAT = 0.5  # m that a column on a vehicle's windows or roof is high at the most; a passer-by's are higher
ROUNDS = 12  # of the search; it is mostly done after three

Walls = Callable[[Array], Array]  # whether each place of the tracking frame lies on a mapped wall


class Assignment(NamedTuple):
    """A cell is all that one source explains. Those of the tracks come first, and then the untracked."""

    pieces: Pieces
    piece_cells: Array
    nearest: Array  # the track on whose contour each piece lies, if any
    cells: Array  # of each column; NOBODY for what may be grass, rain or the sensor's own vehicle
    background: Array  # of each column: whether it is of an untracked thing too large for an object
    untracked: Array  # (things, hypotheses) log likelihoods
    log_ratios: Array  # of each track's returns, against their next best explanation
    rivals: Array  # the cell that would then take them
    visible: Array  # the share of each track that would show, if it were there


def barred(segments: Segments, others: Array, walls: Walls | None, config: Config) -> Array:
    """The columns on a mapped wall, or on a vehicle that carries one of the `others` sensors."""
    found = (
        walls(segments.columns.point + segments.scan.sensor)
        if walls
        else np.zeros(len(segments.columns), bool)
    )
    for other in others:
        found |= np.abs(segments.points - other) < config.sensor.body_radius
    return found


def associate(
    tracks: list[TrackState],
    now: Estimates,
    known: Array,
    comparison: Comparison,
    clues: Clues,
    surveys: bool,
) -> Assignment:
    """`known` are columns that are known to be background."""
    segments, config, count = comparison.segments, comparison.config, len(tracks)
    gap = config.segmentation.cluster_gap
    nearest = kernels.nearest_contours(now.mean, MARGIN * gap, segments.points, segments.delays)
    used, rows, cells = contested(tracks, nearest, segments, clues, surveys)
    pieces, blocks = _cut(tracks, now, nearest[used], known[used], used, comparison, clues)

    is_all = len(rows) == count
    contenders, theirs = [tracks[row] for row in rows.tolist()], now if is_all else now[rows]
    expected, others = Expectations(contenders, theirs, comparison), untracked.hypotheses(segments, config)
    model = Model(expected.places, expected.hypotheses, others, expected.log_cell)
    near = nearest[pieces.column]
    start = np.where(near >= 0, rows.searchsorted(near), len(rows) + distinct(blocks[1])[1])
    piece_cells, margins, rivals, scores = kernels.assign(pieces, pieces.links, blocks, model, start, ROUNDS)
    log_ratios, visible = margins - expected.log_odds, expected.in_view
    if not is_all:
        names = np.concatenate([rows, count + np.arange(len(scores) + 1)])
        piece_cells = names[piece_cells]
        rivals = _filled(np.full(count, count), rows, names.take(rivals, mode="clip"))
        log_ratios = _filled(np.array([track.margin for track in tracks]), rows, log_ratios)
        visible = _filled(np.ones(count), rows, visible)

    cells[cells == SCENERY], cells[used] = count + len(scores), piece_cells[pieces.of_columns]
    _add_doubtful(cells, now, segments, ON_IT * gap)
    background = _too_large(segments, cells, count, np.append(untracked.moves(scores), False), config)
    return Assignment(pieces, piece_cells, near, cells, background, scores, log_ratios, rivals, visible)


def _filled(values: Array, rows: Array, found: Array) -> Array:
    values[rows] = found
    return values


def _cut(
    tracks: list[TrackState],
    now: Estimates,
    nearest: Array,
    known: Array,
    used: Array,
    comparison: Comparison,
    clues: Clues,
) -> tuple[Pieces, Array]:
    """The pieces of the `used` columns; and (2, P) their clusters, and the parts of those that look alike."""
    segments, violation = comparison.segments, clues.violation[used] * ~known
    static, stood, was_large = clues.static[used], clues.stood[used], clues.background[used]
    if not segments.planar:
        told = indices((violation > 0) & (segments.columns.spread[used] < FLAT))
        violation[told[_within_parked_vehicles(tracks, now, segments, used[told])]] = 0
    is_clear = violation == 0
    background = was_large & is_clear | known
    mapped = background | static & ~of_owners([not track.is_mover for track in tracks], nearest)
    looks, lingers = static | background, np.zeros(len(used))
    if not segments.planar:
        looks, lingers = np.where(is_clear, looks, 2), (stood > 0) & is_clear & ~static
    marks = segments.sensor.strays.worth[violation], static, background, ~mapped, lingers, np.ones(len(used))
    blocks, old = 3 * segments.clusters[used] + looks, clues.settled[used] | was_large | (stood > SETTLING)
    kinds, gap = blocks * (len(tracks) + 1) + nearest, comparison.config.segmentation.cluster_gap
    pieces = pieces_of(segments, used, kinds, marks, old, gap)
    return pieces, np.array([pieces.cluster, blocks[pieces.first]])


def _within_parked_vehicles(
    tracks: list[TrackState], now: Estimates, segments: Segments, columns: Array
) -> Array:
    """There a violation says nothing, since beams pass through windows and under sills."""
    parked = indices(np.array([track.is_parked for track in tracks], bool))
    points, delays = segments.points[columns], segments.delays[columns]
    return kernels.nearest_contours(now.mean[parked], 0.0, points, delays) >= 0


def _add_doubtful(cells: Array, now: Estimates, segments: Segments, margin: float) -> None:
    """Such a return is no evidence, but one on the contour of a track that shows is the track's."""
    if not segments.planar and len(lone := indices(segments.doubtful & ~segments.own)):
        seen = indices(np.bincount(cells + 1, None, len(now) + 1)[1 : len(now) + 1])
        nearest = kernels.nearest_contours(
            now.mean[seen], margin, segments.points[lone], segments.delays[lone]
        )
        cells[lone] = np.append(seen, NOBODY)[nearest]


def _too_large(segments: Segments, cells: Array, tracks: int, moves: Array, config: Config) -> Array:
    """What moves is judged by itself, and all else with the rest of its cluster."""
    found, rest = np.zeros(len(cells), bool), indices(cells >= tracks)
    own = cells[rest] - tracks
    things = np.where(moves[own], moves.cumsum()[own] - 1, np.count_nonzero(moves) + segments.clusters[rest])
    columns = segments.columns
    found[rest] = oversize(columns.point[rest], columns.height[rest], things, config.segmentation.box)
    return found
