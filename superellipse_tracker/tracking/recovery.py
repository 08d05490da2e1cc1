"""Finds the objects of tracks too uncertain for a gate: new ones, and those long hidden."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array, among, group_means, indices
from superellipse_tracker.scene.clues import Clues
from superellipse_tracker.segmentation.segment import Segments
from superellipse_tracker.tracking.pairing import cheapest_pairs
from superellipse_tracker.tracking.state import HITS_FOR_VELOCITY, NOBODY, TrackState

SIGMAS = 3.0  # how far a track looks
WARY_SIGMAS = 2.0  # and how far a confirmed one does, for a group that shows no sign of arriving
ARRIVING = 0.3  # share of its columns; the margins hide the rest
OTHER_PART = 0.75  # of a vehicle's length from its centre; the part of it that was followed may be another
DEPLETED = 0.7  # with a smaller share of its columns, a track may have caught only a roof or strays


def recovered(
    tracks: list[TrackState],
    owners: Array,
    labels: Array,
    background: Array,
    segments: Segments,
    clues: Clues,
    gap: float,
) -> Array:
    """New owners, with the searching tracks paired one to one with free groups."""
    held = np.bincount(owners + 1, None, len(tracks) + 1)[1:].tolist()
    rows = [row for row, track in enumerate(tracks) if _is_searching(track, held[row], gap)]
    if not rows:
        return owners
    sizes, free = np.bincount(labels), ~(background | clues.stayed | clues.background | segments.own)
    usable = (group_means(labels, free, len(sizes)) > 0.5) & (sizes > 1)
    usable[labels[owners != NOBODY]] = False
    vacant = indices(usable)
    if not len(vacant):
        return owners
    middles = group_means(labels, segments.points, len(sizes))[vacant]
    arriving = group_means(labels, clues.came > 0, len(sizes))[vacant] >= ARRIVING
    options = [_options(tracks[row], held[row], middles, sizes[vacant], arriving) for row in rows]
    finders, picks = cheapest_pairs(*map(np.array, zip(*options)))
    found, taker = np.array(rows)[finders], np.full(len(sizes), NOBODY)
    taker[vacant[picks]] = found
    owners = np.maximum(np.where(among(owners, found, len(tracks)), NOBODY, owners), taker[labels])
    for track in (tracks[row] for row in found):
        if not track.has_moved:  # with this hit, it has yet to show that it is one thing
            track.hits = min(track.hits, HITS_FOR_VELOCITY - 2)
    return owners


def _is_searching(track: TrackState, held: int, gap: float) -> bool:
    if held >= DEPLETED * track.usual_size or track.ended or track.stands:
        return False
    if held and (track.gait > 0 or track.on_wheels):  # legs and wheels hide each other all the time
        return False
    return SIGMAS**2 * track.body.place_variance / 2 > gap**2


def _options(
    track: TrackState, held: int, middles: Array, sizes: Array, arriving: Array
) -> tuple[Array, Array]:
    """The cost of each free group for this track, and whether it may take it."""
    doubt, way = track.body.place_variance / 2, np.abs(middles - track.body.centre)
    sigmas = np.where(arriving, SIGMAS, WARY_SIGMAS) if track.is_established else SIGMAS
    reach = track.body.length * (np.where(arriving, OTHER_PART, 0.5) if track.drives else 0.5)
    allowed = way < reach + sigmas * doubt**0.5
    if held:  # it gives up what it has only for most of what it lacks
        allowed &= 2 * sizes >= track.usual_size - held
    return way**2 / doubt + np.log(sizes / track.usual_size) ** 2 + 2 * np.log(doubt), allowed
