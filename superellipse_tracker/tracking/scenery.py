"""Scenery is not an object: no contour covers ground that is empty, or lies over another."""

from __future__ import annotations

import math

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.classes import UNKNOWN
from superellipse_tracker.config import SegmentationConfig
from superellipse_tracker.scene.comparison import Comparison
from superellipse_tracker.tracking.state import TrackState

# Places within a contour, in half-extents: clear of its corners, and of the doubt about its sides.
PROBES = (np.linspace(-0.7, 0.7, 5)[:, None] + 1j * np.linspace(-0.6, 0.6, 3)).ravel()
SLIM = 2.0  # cluster gaps; anything shorter hugs its returns
HOLLOW, HOLLOW_VEHICLE = 0.15, 0.3  # shares of those places; a vehicle has windows, and ends that are guessed
HOLLOW_MOVER = 0.5  # the same for a vehicle that may move, whose contour is young or lags behind
VIEW_RATE = 0.4  # of that share, per view
AT_THE_RIM, ALIKE = 0.2, 0.2  # m beyond a contour, and the share of its speed, within which a part is
ACROSS = 0.87  # cosine; contours that lie more alike overlap by their guessed ends
BROAD = 0.8  # m; what is narrower is mostly as large as its returns
NO_CLASS = 0.1  # of a column's support, for what is surely of no class
SPLIT = -3.0  # log ratio against a track within which another moves
BULKIEST = 0.65  # of `segmentation.max_width`; a wider thing of no class is a heap, or several things


def probe_contours(tracks: list[TrackState], comparison: Comparison) -> None:
    """Notes how much of each vehicle's, or standing, contour this scan's beams went through."""
    slim = SLIM * comparison.config.segmentation.cluster_gap
    tracks = [
        track
        for track in tracks
        if track.body.length > slim and not (track.traits.has_limbs or track.on_wheels)
    ]
    if not tracks:
        return
    bodies = [track.body for track in tracks]
    centre, axis, halves = np.array([(b.centre, b.axis, complex(*b.halves)) for b in bodies]).T[..., None]
    places = centre + axis * (halves.real * PROBES.real + 1j * halves.imag * PROBES.imag)
    passed = comparison.passed(np.array([track.level for track in tracks]), places)
    if not comparison.segments.planar:
        passed &= comparison.passed(np.array([track.level + 0.25 * track.height for track in tracks]), places)
    for track, count in zip(tracks, passed.sum(1).tolist()):
        track.emptiness += max(VIEW_RATE, 1 / track.hits) * (count / len(PROBES) - track.emptiness)


def is_hollow(track: TrackState, config: SegmentationConfig) -> bool:
    """Whether its contour says more than its returns do. Beams pass between legs too."""
    if track.gait > 0 or track.traits.walks:
        return False
    if track.kind == UNKNOWN and track.height and track.body.width > config.max_width:  # moving or not
        return True
    if track.may_move:
        return not (track.traits.is_ridden or track.on_wheels) and track.emptiness > HOLLOW_MOVER
    if track.is_fixture and track.body.width > BULKIEST * config.max_width:
        return True
    return track.emptiness > (HOLLOW_VEHICLE if track.traits.has_panels else HOLLOW)


def exclusions(tracks: list[TrackState], time: float) -> dict[int, float]:
    """Two objects cannot share their ground. By row, the log ratio against each track that must give way."""
    found: dict[int, float] = {}
    centres = np.array([track.body.centre for track in tracks], complex)
    radii = np.array([math.hypot(*t.body.halves) + max(min(t.body.halves), AT_THE_RIM) for t in tracks])
    for first, second in kernels.within_circles(centres, radii).tolist():
        small, large = tracks[first], tracks[second]
        if small.body.area > large.body.area:
            continue
        outside = large.body.outside(small.body.centre)
        if outside < AT_THE_RIM and _is_a_part(small, large):
            found[first] = -math.inf
        elif outside > 0 and not _crosses(small, large):
            continue
        elif _is_stirring(small, time) and (large.last_seen == time or large.is_mover):
            # It is the larger contour that is wrong: of a vehicle a little, and of anything else wholly.
            if small.moving and not (large.traits.walks or large.traits.has_panels or large.on_wheels):
                found[second] = SPLIT
        else:
            row = min(first, second, key=lambda row: _support(tracks[row], time))
            found[row] = _log_chance_of_straying(tracks[row], large.body.area)
    return found


def _crosses(small: TrackState, large: TrackState) -> bool:
    """Neither need hold the other's centre, as when one was fitted across the fronts of cars in bays."""
    body = small.body
    if body.width <= BROAD or small.hits + large.hits <= 2:  # two first guesses prove nothing
        return False
    is_across = abs((body.lengthwise / large.body.lengthwise).real) < ACROSS
    return is_across and body.depth_in(large.body) > body.width / 2


def _is_stirring(track: TrackState, time: float) -> bool:
    """A parked vehicle's windows often hint at motion, so that takes more."""
    stirs = track.likely_moves if track.is_parked and track.id else track.may_move
    return stirs and track.last_seen == time


def _log_chance_of_straying(track: TrackState, area: float) -> float:
    """That it really lies outside the area which its estimate is in."""
    may_stray = track.is_mover or track.id and not track.is_parked and (track.gait > 0 or track.likely_moves)
    spread = math.pi * (track.body if track.may_move else track.last_body).place_variance + 1e-9
    return math.log(spread / (spread + area)) / 2 if may_stray else -math.inf


def _is_a_part(small: TrackState, large: TrackState) -> bool:
    """Whether it travels with a rigid whole."""
    is_rigid = large.on_wheels or large.kind != UNKNOWN and not large.traits.has_limbs
    is_a_person = small.gait > 0 and (small.height or small.on_foot and not large.on_wheels)
    if is_a_person or not (is_rigid and large.moving and small.may_move):
        return False
    variance = small.body.velocity_variance + large.body.velocity_variance
    return (
        abs(small.body.velocity - large.body.velocity) ** 2 < 4 * variance + (ALIKE * large.body.speed) ** 2
    )


def _support(track: TrackState, time: float) -> tuple[bool, float]:
    """A mover that is seen comes first. Then the columns count, more for what has a class or is seen."""
    columns = track.usual_size * (1 + NO_CLASS - track.p_unknown) * (1 + (track.last_seen == time))
    return track.is_mover and track.last_seen == time, columns
