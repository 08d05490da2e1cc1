"""Wheels and castors look like legs to a low laser. But they do not stride, and they travel as one."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array, indices
from superellipse_tracker.scene.comparison import Comparison
from superellipse_tracker.tracking.state import TrackState

LONGEST, WIDEST = 2.4, 1.2  # m; a hospital bed or a forklift
LEEWAY = 1.25  # times those, for a contour around the pieces
HALF_A_STEP = 0.25  # m; over a shorter way, legs may keep their places under the body
STRAIGHT = 0.9  # s for which a velocity tells to a few cm where something was
OUT_OF_STEP, IN_STEP = 0.1, 0.5  # shares of its columns: the most whose old places were free, the least hit
GRAZED = 0.15  # the same for a piece that follows, since few beams meet a wheel edge on
RIM = 0.7  # m; the longest of the other pieces
PROOF = 0.19  # s in step; legs are so for less, at the end of a swing
STRIDES = 2.0  # times as much as that, a time out of step counts against it
STRIDDEN, PARDON = (
    -0.4,
    0.2,
)  # s against a walker, from which it is left alone; and the rate at which that fades
LONG = 0.8  # s; the most of either that is remembered
# m/s by which the velocity of a track on wheels may be off, while it takes them for legs.
TRIED = 0.1 * (np.arange(-3, 4)[:, None] + 1j * np.arange(-3, 4)).ravel()


def wheels_of_one(
    tracks: list[TrackState], owners: Array, comparison: Comparison, period: float
) -> list[list[TrackState]]:
    """Sets of tracks that have proved to be one object, each with the one that goes on first."""
    rows = {track: row for row, track in enumerate(tracks) if track.may_move and not track.ended}
    leaders = sorted(filter(_may_lead, rows), key=lambda track: (not track.on_wheels, -track.hits))
    found, verdicts = [], dict[TrackState, bool]()
    for leader in leaders:
        if leader.rigid_for < STRIDDEN and not leader.on_wheels:
            leader.rigid_for += PARDON * period
            continue
        near = [t for t in rows if t is not leader and not verdicts.get(t) and _may_follow(t, leader)]
        if verdicts.get(leader) or not (near or leader.on_wheels):
            continue
        pieces = {track: indices(owners == rows[track]) for track in (leader, *near)}
        tested = _in_step({track: own for track, own in pieces.items() if len(own)}, leader, comparison)
        verdicts |= tested
        proved = [track for track, passed in tested.items() if passed and _is_proved(track, leader, period)]
        if len(proved) > 1 and proved[0] is leader:
            found.append(proved)
    for track, passed in verdicts.items():
        track.rigid_for = min(max(track.rigid_for + (period if passed else -STRIDES * period), -LONG), LONG)
    return found


def has_come_apart(track: TrackState) -> bool:
    is_too_large = track.body.length > LEEWAY * LONGEST or track.body.width > LEEWAY * WIDEST
    return is_too_large or track.rigid_for <= -LONG


def _is_proved(track: TrackState, leader: TrackState, period: float) -> bool:
    """Given that it is in step now. A far wheel that comes into view needs no more than that."""
    is_another_wheel = leader.on_wheels and not track.has_moved and track.rigid_for >= 0
    return is_another_wheel or track.rigid_for + period >= PROOF


def _may_lead(track: TrackState) -> bool:
    return track.likely_moves and (track.on_wheels or track.is_slender or track.gait > 0)


def _may_follow(track: TrackState, leader: TrackState) -> bool:
    return abs(track.body.centre - leader.body.centre) < LONGEST and (
        track.body.length < RIM or _may_lead(track)
    )


def _in_step(
    pieces: dict[TrackState, Array], leader: TrackState, comparison: Comparison
) -> dict[TrackState, bool]:
    """Whether one velocity carries the leader along; and if so, the same for those that fit a box with it."""
    velocity = leader.body.velocity
    ages = comparison.segments.time - comparison.past.times if comparison.past else np.zeros(0)
    ages = ages[ages < STRAIGHT]
    if leader not in pieces or len(ages) < 2 or abs(velocity) * ages[-1] < HALF_A_STEP:
        return {}
    whole = pieces.pop(leader)
    strays, met = _misfits(leader, whole, velocity + TRIED, ages, comparison)
    velocities = (velocity + TRIED)[(strays <= OUT_OF_STEP) & (met >= IN_STEP)]
    if not len(velocities):
        return {} if strays.min() <= OUT_OF_STEP else {leader: False}
    verdicts = {leader: True}
    for other, columns in pieces.items():
        both = np.append(whole, columns)
        along = comparison.segments.points[both] * abs(velocity) / velocity
        if np.ptp(along.real) < LONGEST and np.ptp(along.imag) < WIDEST:
            strays, met = _misfits(other, columns, velocities, ages, comparison)
            if strays.min() > OUT_OF_STEP:
                verdicts[other] = False
            elif met[strays <= OUT_OF_STEP].max() >= GRAZED:
                verdicts[other], whole = True, both
    return verdicts


def _misfits(
    track: TrackState, columns: Array, velocities: Array, ages: Array, comparison: Comparison
) -> tuple[Array, Array]:
    """For each velocity: the share of its returns that it puts in free space, and that on returns.

    Its columns are carried back to the key scans of these ages, and its marks in those are carried on to now.
    """
    assert comparison.past
    count, (marks, keys) = len(velocities), comparison.past.marks
    tried, key, asked = np.indices((count, len(ages), len(columns))).reshape(3, -1)
    then = comparison.was_free(key, columns[asked], velocities[tried] * ages[key], 0.0)
    strays = (then.sign > 0).reshape(count, len(ages), -1).mean(2).max(1)
    if len(ours := indices((marks.serial == track.serial) & (keys < len(ages)))):
        now, _ = comparison.is_free(np.tile(ours, count), np.outer(velocities, ages[keys[ours]]).ravel())
        strays = np.maximum(strays, (now.sign > 0).reshape(count, -1).mean(1))
    return strays, then.hits.reshape(count, -1).mean(1)
