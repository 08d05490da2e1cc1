"""Which of the groups that no track took start new tracks."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from superellipse_tracker.arrays import (
    Array,
    among,
    distinct,
    group_maxima,
    group_means,
    indices,
    run_ends,
)
from superellipse_tracker.config import Config
from superellipse_tracker.scene.clues import Clues
from superellipse_tracker.scene.views import SURE, UNSURE
from superellipse_tracker.segmentation.outlines import in_order
from superellipse_tracker.segmentation.people import CHEST
from superellipse_tracker.segmentation.segment import Segments
from superellipse_tracker.tracking.association import Assignment
from superellipse_tracker.tracking.state import MAX_TRACKS, NOBODY, TrackState

FEWEST_BEARINGS = 3  # to show a shape; two do for what came, and in a cloud
FEWEST_RETURNS = 12  # of a cloud
FEWEST_UPRIGHT = 8  # the same for a trunk or a post
FEWEST_THAT_STAYED, FEWEST_THAT_CAME = 6, 3  # and where the scene says more
UPRIGHT = CHEST / 2  # m from the lowest return of a column to its highest
SLENDER = 8  # bearings; what has more is near, and will soon show an edge
LASTING = 1.5  # log ratio that what has stayed is an object
LOWEST = 2.0  # ground clearances; anything lower is a kerb or a ring of ground

Walls = Callable[[Array], Array]  # whether each place of the tracking frame lies on a mapped wall


class Candidate(NamedTuple):
    number: int
    bearings: int
    returns: float
    range: float  # m
    height: float  # m
    spread: float  # m from the lowest return of a column to its highest
    came: bool
    stayed: bool
    edged: bool  # whether beams got past it on a side


class Births(NamedTuple):
    owners: Array  # each column's track row, with the new tracks after the known ones
    candidates: list[Candidate]  # of those


def barred(segments: Segments, others: Array, walls: Walls | None, config: Config) -> Array:
    """The columns on mapped walls, or on the vehicles that carry the `others` of the sensors."""
    found = segments.doubtful.copy()
    for other in others:
        found |= np.abs(segments.points - other) < config.sensor.body_radius
    return found | walls(segments.columns.point + segments.scan.sensor) if walls else found


def births(
    known: int, assignment: Assignment, forbidden: Array, segments: Segments, clues: Clues, config: Config
) -> Births:
    """Where there is no room for all, the nearest are taken."""
    labels, arrived = assignment.labels, assignment.came & assignment.parted
    remembered = (group_means(labels, clues.background, 2 * len(labels))[labels] > 0.5) & ~assignment.came
    taken = among(labels, labels[assignment.owners != NOBODY], 2 * len(labels))
    members = indices(~(taken | forbidden | assignment.background | remembered))
    if len(members) < 2:
        return Births(assignment.owners, [])
    numbers = np.full(len(labels), NOBODY)
    _, numbers[members], _ = distinct(labels[members])
    came = arrived | (clues.came >= (UNSURE if segments.planar else SURE))
    candidates = _candidates(numbers, members, came, clues.stayed, segments)
    wanted = [one for one in candidates if _is_an_object(one, segments.planar, config)]
    wanted = sorted(wanted, key=lambda one: one.range)[: MAX_TRACKS - known]
    rows = np.full(len(candidates) + 1, NOBODY)
    rows[[one.number for one in wanted]] = range(known, known + len(wanted))
    return Births(np.maximum(rows[numbers], assignment.owners), wanted)


def newborn(candidate: Candidate, serial: int, time: float) -> TrackState:
    """What the scene knows to have stayed starts at rest, and is no passing speck."""
    track = TrackState(serial, time, time)
    if candidate.stayed:
        track.first_velocity, track.existence = 0j, track.existence + LASTING
    return track


def _candidates(
    numbers: Array, members: Array, came: Array, stayed: Array, segments: Segments
) -> list[Candidate]:
    near, _ = in_order(segments, numbers)
    ends, group, columns = run_ends(numbers[near]), numbers[members], segments.columns
    bearings, count = ends[:, 1] - ends[:, 0] + 1, len(ends)
    extents = columns.range, columns.height, columns.spread
    fields = [
        bearings,
        np.bincount(group, columns.returns[members]),
        *(group_maxima(group, values[members], count) for values in extents),
        *(group_means(group, flags[members], count) > 0.5 for flags in (came, stayed)),
        np.logical_or(*segments.skyline.is_open(near[ends]).T),
    ]
    return list(map(Candidate, range(count), *(field.tolist() for field in fields)))


def _is_an_object(one: Candidate, planar: bool, config: Config) -> bool:
    if one.bearings < 2:
        return False
    # A patch of wall between two shadows has no edge. Nor has someone who walks behind a bush.
    may_be_a_walker = one.spread > UPRIGHT and one.bearings < SLENDER and not one.stayed
    if not (one.edged or one.came or may_be_a_walker):
        return False
    if planar:
        return (one.came or one.bearings >= FEWEST_BEARINGS) and one.range > config.sensor.body_radius / 2
    if one.came:
        fewest = FEWEST_THAT_CAME
    elif one.stayed:
        fewest = FEWEST_THAT_STAYED
    elif one.returns >= 2 * one.bearings and one.spread > UPRIGHT:
        fewest = FEWEST_UPRIGHT
    else:
        fewest = FEWEST_RETURNS
    return one.returns >= fewest and one.height > LOWEST * config.segmentation.ground_clearance
