"""What a laser below the hips shows of a track's parts: one body, legs that stride, or wheels that do not."""

from __future__ import annotations

import cmath
import math
from typing import NamedTuple

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array, pairs
from superellipse_tracker.filters.base import Outline
from superellipse_tracker.segmentation.outlines import HULL_WAYS
from superellipse_tracker.segmentation.people import STRIDE
from superellipse_tracker.segmentation.segment import Segments
from superellipse_tracker.tracking.state import TrackState

LEG = 0.28  # m across, with trousers and a laser's smeared edges
LEG_DEPTH = 0.05  # m from the returns to the middle of a leg
PARTING = 0.06  # m from one return to the next that set two legs apart, besides the beams' spacing
BODY_STDS = (0.04, 0.08, 0.25)  # m, of the body's place: from both legs, perhaps both, and one
STRIDING, WHOLE = 1.5, -0.4  # log ratios for a walker: of a full stride, and of a piece thicker than a leg
GAIT_LIMITS = (-20.0, 10.0)
NO_LEGS = -10.0  # log odds below which its parts are not worth a look by themselves
ASSURED = 1.5  # the margin of a track's returns at which they count half; they may be a neighbour's
RIGID = 0.06  # m by which the offset between two wheels seems to change
HALF_A_STEP = 0.15  # m; each that parts travel without such a change is a log ratio of 1 for wheels
SHIFTED = (-1.5, -0.5)  # log ratios of a change; less for wheels, which hide each other
WHEEL_LIMITS = (-3.0, 6.0)
BOX_STD = 0.05  # m, of the middle of a set of wheels
CASTOR = 0.17  # m across; the smallest robot shows more
LONE = 0.3  # of a stride's log ratio, for two lone returns


class Halves(NamedTuple):
    """A track's returns, cut across the line along which they scatter most. Lengths are in m."""

    middle: complex  # from the sensor
    offset: complex  # from one half to the other
    extent: float
    thickest: float
    parting: float  # between them; 0 if there is only one
    fewer: int  # returns
    more: int


def note_parts(
    tracks: list[TrackState], rows: list[int], segments: Segments, owners: Array, outlines: list[Outline]
) -> None:
    """For the tracks in `rows`, whose planar `outlines` these are. A walker's outline gains its body."""
    if all(tracks[row].gait < NO_LEGS for row in rows):
        return
    found = kernels.halved(owners, segments.columns.point, rows, STRIDE)
    for row, outline, halves in zip(rows, outlines, map(Halves._make, found)):
        track, spacing = (
            tracks[row],
            max(segments.step * abs(halves.middle), 0.7 * halves.thickest / max(halves.more - 1, 1)),
        )
        is_parted = halves.parting > PARTING + 1.5 * spacing  # a grazed side has even steps
        track.is_slender = (halves.thickest if halves.parting > PARTING else halves.extent) < CASTOR
        has_parts = track.on_wheels or track.gait > STRIDING or halves.thickest < CASTOR
        if track.moving and halves.parting > PARTING and has_parts:
            _note_rigidity(track, halves.offset * segments.pose.turn)
        _note_gait(track, _gait_log_ratio(halves, is_parted))
        if track.on_wheels:
            _measure_by_its_box(track, segments.points[owners == row], outline)
        elif track.gait > 0 or track.is_slender and track.gait > -1 and track.first_velocity is None:
            outline.body = segments.pose.apply(halves.middle * (1 + LEG_DEPTH / (abs(halves.middle) + 1e-9)))
            outline.body_std = BODY_STDS[
                2 if halves.extent <= 0.65 * LEG else not all(outline.open_edges)
            ] + 2 * max(halves.thickest - LEG, 0)


def _gait_log_ratio(halves: Halves, is_parted: bool) -> float:
    if not (is_parted and halves.thickest < LEG and halves.extent < STRIDE + LEG):
        return -STRIDING if halves.thickest > 1.5 * LEG else WHOLE * (halves.extent > LEG)
    if halves.fewer == 1 and halves.more > 2:  # it may be the next face of a car that comes into view
        return 0.0
    return (LONE if halves.more == 1 else 1) * STRIDING * min(halves.extent / (1.3 * LEG), 1) ** 2


def _note_gait(track: TrackState, log_ratio: float) -> None:
    """Legs that stand together look like one piece, so that counts only on the move."""
    if track.on_wheels:
        track.gait = min(track.gait, 0)
    elif log_ratio > 0:
        track.gait = min(
            track.gait + log_ratio * (1 + math.tanh((track.margin - ASSURED) / 2)) / 2, GAIT_LIMITS[1]
        )
    elif track.moving or track.gait > 0 and log_ratio < WHOLE:
        track.gait = max(track.gait + log_ratio, GAIT_LIMITS[0])


def _note_rigidity(track: TrackState, offset: complex) -> None:
    """Legs pass each other within a step, and wheels never do. What proves to be wheels starts afresh."""
    walked = not track.on_wheels
    if min(abs(offset - track.stance), abs(offset + track.stance)) < RIGID:
        log_ratio = track.body.speed * (track.last_seen - track.updated) / HALF_A_STEP
    else:
        log_ratio, track.stance = SHIFTED[track.on_wheels], offset
    track.wheels = min(max(track.wheels + log_ratio, WHEEL_LIMITS[0]), WHEEL_LIMITS[1])
    if walked and track.on_wheels:
        track.wheels += WHEEL_LIMITS[1] / 2
        _start_afresh(track)


def _measure_by_its_box(track: TrackState, points: Array, outline: Outline) -> None:
    """That of its wheels, along its course. Where some are hidden, it may lie anywhere around the others."""
    body = track.body
    way = cmath.rect(1, cmath.phase(track.recent_velocity)) if track.moving else body.lengthwise
    offsets = pairs((points - body.centre) / way)
    low, high = offsets.min(0), offsets.max(0)
    halves = body.halves if abs(body.along(way).real) > 0.7 else body.halves[::-1]
    slack = np.array(halves) - (high - low) / 2
    if slack.min() < -LEG / 2:  # a new wheel
        _start_afresh(track)
    slack = np.maximum(slack, 0) * (track.filter is not None)
    middle = (low + high) / 2
    outline.body = body.centre + way * complex(*(middle - middle.clip(-slack, slack)))
    outline.body_std = BOX_STD + float(slack.max()) / 2
    outline.hull = points[kernels.outermost(points, np.zeros(len(points), int), way * HULL_WAYS)[0]]


def _start_afresh(track: TrackState) -> None:
    track.filter, track.updated, track.first_velocity = None, -math.inf, track.recent_velocity
