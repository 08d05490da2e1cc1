"""What a scan shows of each track besides its outline: gait, height and foliage."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from superellipse_tracker.arrays import Array, group_maxima, group_means
from superellipse_tracker.filters.base import Outline
from superellipse_tracker.segmentation import foliage
from superellipse_tracker.segmentation.segment import Segments
from superellipse_tracker.tracking import legs
from superellipse_tracker.tracking.state import NOBODY, TrackState, of_owners

BODY_HEIGHT = 0.45  # of an object's height: above its wheels and below its windows
CASTOR = 0.17  # m across; the smallest robot shows more
WINDOWS = 0.5  # m above a low top that may be glass, with a roof that few beams find
WINDOW_RINGS = 1.5  # the most rings that go through that glass
WINDOW_SILL = 1.3  # m; the highest that a car's is
HIGHEST = 9.0  # m; what may be any height is taken for no more
HEIGHT_RATE = 0.03  # per scan, downwards: beams often miss an object's top
RAGGED, DEEP = 3.0, 8.0  # times `filter.roughness`: a bend along a ring, and a way into an outline
LEAF_RETURNS = 4  # that each earlier scan counts for, against a new one's
LEAF_SCANS = 15  # that are remembered
SURE = 0.02  # probability that is left to the other side


class Stature(NamedTuple):
    """Of a track's columns in one cloud. All are in m."""

    base: float  # z of the ground, from the sensor
    height: float  # above that
    lift: float  # from z in the scan to z in the scene
    ring_gap: float
    range: float


def note_gaits(
    tracks: list[TrackState], rows: list[int], segments: Segments, owners: Array, outlines: list[Outline]
) -> None:
    """For the tracks in `rows`, whose planar `outlines` these are. A walker's outline gains its body."""
    found = (column[rows].tolist() for column in legs.bodies(segments, owners, len(tracks)))
    for row, outline, body, deviation, ratio, girth in zip(rows, outlines, *found):
        tracks[row].is_slender = girth < CASTOR
        _note_gait(tracks[row], ratio)
        if tracks[row].gait > 0:
            outline.body, outline.body_std = body, deviation


def _note_gait(track: TrackState, log_ratio: float) -> None:
    """Legs that stand together look like one piece, so that counts only on the move."""
    if track.on_wheels:
        return
    if log_ratio > 0 or track.moving or track.gait > 0 and log_ratio < legs.WHOLE:
        track.gait = min(max(track.gait + log_ratio, legs.GAIT_LIMITS[0]), legs.GAIT_LIMITS[1])


def note_heights(
    tracks: list[TrackState], rows: list[int], segments: Segments, owners: Array, outlines: list[Outline]
) -> None:
    columns, groups, count = segments.columns, owners + 1, len(tracks) + 1
    fields = (
        group_means(groups, columns.base, count),
        group_maxima(groups, columns.height, count),
        group_means(groups, segments.levels - columns.middle, count),
    )
    for row, outline, *levels in zip(rows, outlines, *(field[1:][rows].tolist() for field in fields)):
        stature = Stature._make([*levels, outline.ring_gap, abs(outline.points.item(0) - outline.sensor)])
        _note_height(tracks[row], stature, segments.image.steepest)


def _note_height(track: TrackState, seen: Stature, steepest: float) -> None:
    # The top lies somewhere below the next beam up, if there is one.
    before = track.height
    tallest = max(seen.height, before) + seen.ring_gap
    if before < WINDOW_SILL:
        tallest += min(WINDOW_RINGS * seen.ring_gap, WINDOWS)
    top = seen.base + tallest
    if top > steepest * math.hypot(top, seen.range):
        tallest = math.inf

    fading = HEIGHT_RATE if tallest < math.inf else 0.0  # a view that cuts off the top says nothing of it
    track.height = max(seen.height, before + fading * (seen.height - before))
    track.base += seen.base
    track.level = seen.lift + seen.base + BODY_HEIGHT * track.height
    at_least = (seen.height + min(tallest, HIGHEST)) / 2 if seen.height > before else seen.height
    track.tallest = max(min(track.tallest, tallest), at_least)


def _is_past_doubt(track: TrackState) -> bool:
    """Whether its class no longer hangs on its foliage."""
    return track.hits > LEAF_SCANS and not SURE < track.oddness < 1 - SURE


def note_foliage(
    tracks: list[TrackState], rows: list[int], segments: Segments, owners: Array, roughness: float
) -> None:
    """A running mean, in which a scan counts by its returns. What has moved is no bush."""
    asked = {row for row in rows if not (tracks[row].has_moved or _is_past_doubt(tracks[row]))}
    owners = np.where(of_owners([row in asked for row in range(len(tracks))], owners), owners, NOBODY)
    ragged, triples = foliage.raggedness(segments, owners, len(tracks), RAGGED * roughness)
    leafy = np.hypot(ragged, foliage.porosity(segments, owners, len(tracks), DEEP * roughness))
    for track, share, returns in zip(tracks, leafy.tolist(), triples.tolist()):
        if returns:
            track.leafy += (
                (share - track.leafy) * returns / (returns + LEAF_RETURNS * min(track.hits, LEAF_SCANS))
            )
