"""What a cloud shows of each track besides its outline: height, a person's figure, and foliage."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from superellipse_tracker.arrays import Array, among, distinct, group_maxima, group_means, group_sums, indices
from superellipse_tracker.filters.base import Outline
from superellipse_tracker.segmentation import foliage
from superellipse_tracker.segmentation.people import SHOULDERS, STRIDE, TALLEST
from superellipse_tracker.segmentation.segment import Segments
from superellipse_tracker.tracking.state import NOBODY, TrackState, of_owners

BODY_HEIGHT = 0.45  # of an object's height: above its wheels and below its windows
WINDOWS = 0.5  # m above a low top that may be glass, with a roof that few beams find
WINDOW_RINGS = 1.5  # the most rings that go through that glass
WINDOW_SILL = 1.3  # m; the highest that a car's is
HIGHEST = 9.0  # m; what may be any height is taken for no more
HEIGHT_RATE = 0.03  # per scan, downwards: beams often miss an object's top
RAGGED, DEEP = 3.0, 8.0  # times `filter.roughness`: a bend along a ring, and a way into an outline
LEAF_RETURNS = 4  # that each earlier scan counts for, against a new one's
LEAF_SCANS = 15  # that are remembered
GROWN, SLIMMEST = 1.5, 0.2  # m high and wide; much that is smaller has a figure's shape, such as a chair
KNEES, SHIN, CROWN = 0.6, 0.25, 0.12  # m: the highest that legs start; and how much of legs and head is asked
LEG_SHARE, HEAD_SHARE = (0.2, 0.85), 0.7  # of a figure's directions, that have returns there
FEWEST_DIRECTIONS, MANY_DIRECTIONS = 4, 8  # that tell a narrower part from a wider at all, and surely
LIKE, UNLIKE = 1.2, -1.2  # log ratios for a person, of each part that is seen
FIGURE_LIMITS = (-2.0, 3.6)  # log odds; every scan shows the same, and a pot plant may show it too
SHORTEST = 1.15  # m that must show of a figure
SURE = 0.02  # probability that is left to the other side


class Stature(NamedTuple):
    """Of a track's columns in one cloud. All are in m."""

    base: float  # z of the ground, from the sensor
    height: float  # above that
    lift: float  # from z in the scan to z in the scene
    ring_gap: float
    range: float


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


def note_figures(
    tracks: list[TrackState], rows: list[int], segments: Segments, owners: Array, outlines: list[Outline]
) -> None:
    """Legs and a head are narrower than the torso between them. A post or a cupboard is as wide all over."""
    asked = {row: outline for row, outline in zip(rows, outlines) if _may_be_a_person(tracks[row])}
    if not asked:
        return
    columns, count = segments.columns, len(tracks)
    own = indices(among(owners, list(asked), count))
    keys, direction, _ = distinct(columns.sector[own] * count + owners[own])
    track, bottoms = keys % count, -group_maxima(direction, -columns[own].bottom, len(keys))
    tops = group_maxima(direction, columns.height[own], len(keys))
    lowest, highest = -group_maxima(track, -bottoms, count), group_maxima(track, tops, count)
    parts = bottoms < lowest[track] + SHIN, tops > highest[track] - CROWN
    sums = group_sums(track, count, track >= 0, *parts)
    has_legs, has_a_head = (lowest < KNEES).tolist(), (highest > GROWN + CROWN).tolist()
    for row, outline in asked.items():
        (directions, legs, head), one = sums[row], tracks[row]
        width = directions * segments.step * abs(outline.points.item(0) - outline.sensor)
        if directions < FEWEST_DIRECTIONS or width < SLIMMEST:
            continue
        log_ratio = 0.0
        if has_legs[row]:
            log_ratio += (
                LIKE if LEG_SHARE[0] < legs / directions < LEG_SHARE[1] and width < STRIDE else UNLIKE
            )
        if one.tallest < math.inf and outline.ring_gap < 2 * CROWN:
            # A head that hangs behind the chest is in no column.
            log_ratio += LIKE if head / directions < HEAD_SHARE else UNLIKE * has_a_head[row]
        log_ratio *= min(directions / MANY_DIRECTIONS, 1)
        least = FIGURE_LIMITS[0] * (1 if width < 0.9 * SHOULDERS else 3)  # a long coat hides the legs too
        one.gait = min(max(one.gait + log_ratio, least), FIGURE_LIMITS[1])


def _may_be_a_person(track: TrackState) -> bool:
    is_one = SHORTEST < track.height < TALLEST and track.tallest > GROWN and track.body.length < 1.5 * STRIDE
    track.gait *= is_one
    return is_one


def _is_past_doubt(track: TrackState) -> bool:
    """Whether its class no longer hangs on its foliage."""
    return track.hits > LEAF_SCANS and not SURE < track.p_unknown < 1 - SURE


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
