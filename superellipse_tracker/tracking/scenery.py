"""Scenery is not an object: no contour covers ground that is empty, or lies over another."""

from __future__ import annotations

import math

import numpy as np

from superellipse_tracker.config import SegmentationConfig
from superellipse_tracker.scene.comparison import Comparison
from superellipse_tracker.tracking.duplicates import WHOLE_SCANS, move_alike
from superellipse_tracker.tracking.state import TrackState

# Places within a contour, in half-extents: clear of its corners, and of the doubt about its sides.
PROBES = (np.linspace(-0.7, 0.7, 5)[:, None] + 1j * np.linspace(-0.6, 0.6, 3)).ravel()
SLIM = 2.0  # cluster gaps; anything shorter hugs its returns
HOLLOW, HOLLOW_VEHICLE = 0.15, 0.3  # shares of those places; a vehicle has windows, and ends that are guessed
HOLLOW_MOVER = 0.5  # the same for a vehicle that may move, whose contour is young or lags behind
VIEW_RATE = 0.4  # of that share, per view
BULKIEST = 0.65  # of `segmentation.max_width`; a wider thing of no class is a heap, or several things


def probe_contours(tracks: list[TrackState], comparison: Comparison) -> None:
    """Notes how much of each vehicle's, or standing, contour this scan's beams went through."""
    slim = SLIM * comparison.config.segmentation.cluster_gap
    tracks = [
        track
        for track in tracks
        if track.body.length > slim and (track.traits.has_panels or not track.may_move)
    ]
    if not tracks:
        return
    bodies = [track.body for track in tracks]
    centre, axis, halves = np.array([(b.centre, b.axis, complex(*b.halves)) for b in bodies]).T[..., None]
    places = centre + axis * (halves.real * PROBES.real + 1j * halves.imag * PROBES.imag)
    passed = comparison.passed(np.array([track.level for track in tracks]), places)
    for track, count in zip(tracks, passed.sum(1).tolist()):
        track.emptiness += max(VIEW_RATE, 1 / track.hits) * (count / len(PROBES) - track.emptiness)


def is_loose(track: TrackState, config: SegmentationConfig) -> bool:
    """Whether its contour says more than its returns do. Beams pass between legs too."""
    if track.gait > 0:
        return False
    if track.may_move:
        return track.traits.has_panels and track.emptiness > HOLLOW_MOVER
    if track.is_fixture and track.body.width > BULKIEST * config.max_width:
        return True
    return track.emptiness > (HOLLOW_VEHICLE if track.traits.has_panels else HOLLOW)


def settle_overlaps(tracks: list[TrackState]) -> None:
    """Where a contour lies over the middle of a smaller one, one of them ends or is withheld."""
    if len(tracks) < 2:
        return
    centres = np.array([track.body.centre for track in tracks])
    radii = np.array([math.hypot(*track.body.halves) for track in tracks])
    inner, outer = (np.abs(centres[:, None] - centres) < radii).nonzero()
    for first, second in zip(inner.tolist(), outer.tolist()):
        small, large = tracks[first], tracks[second]
        if first == second or small.ended or large.ended or large.withheld:
            continue
        if small.body.area < large.body.area and large.body.outside(small.body.centre) < 0:
            _settle(small, large)


def _settle(small: TrackState, large: TrackState) -> None:
    is_seen = small.last_seen >= large.last_seen
    if is_seen and small.traits.has_panels and not large.id and large.size < small.size:
        large.ended = "duplicate"  # a windscreen, whose contour is all guessed
    elif large.is_fixture and (is_seen or not small.is_fixture):
        large.withheld = True
    elif small.is_mover:
        two_people = small.traits.walks and large.traits.walks
        if large.moving and small.moving and move_alike(small, large) and not two_people:
            small.ended, large.id = "duplicate", min(large.id or small.id, small.id or large.id)
    elif large.last_seen < small.last_seen and not large.is_mover:
        large.withheld = True
    elif small.may_move or large.is_mover or small.traits.walks and small.seen_whole >= WHOLE_SCANS:
        small.withheld = True
    else:
        small.ended = "duplicate"
