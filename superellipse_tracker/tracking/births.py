"""Which of the columns that no track took start new tracks."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from superellipse_tracker.arrays import (
    Array,
    distinct,
    group_maxima,
    group_means,
    indices,
    run_sizes,
    run_starts,
)
from superellipse_tracker.config import Config
from superellipse_tracker.segmentation import clusters
from superellipse_tracker.segmentation.outlines import in_order
from superellipse_tracker.segmentation.people import CHEST
from superellipse_tracker.segmentation.segment import Segments
from superellipse_tracker.tracking.association import Assignment
from superellipse_tracker.tracking.clues import SURE, Clues, Comparison
from superellipse_tracker.tracking.records import MAX_TRACKS, NOBODY

FEWEST_COLUMNS = 3
FEWEST_RETURNS = 12  # in 3D, where two columns do; fewer for what stands upright or has just arrived
LOWEST = 2.5  # ground clearances; anything lower is a kerb or a ring of ground
WIDEST_MOVER = 2.0  # times `segmentation.max_width`


Walls = Callable[[Array], Array]  # whether each place of the tracking frame lies on a mapped wall


class Births(NamedTuple):
    owners: Array  # each column's track row, with the new tracks after the known ones
    arrived: Array  # whether each new track showed a sign of motion


def barred(segments: Segments, others: Array, walls: Walls | None, config: Config) -> Array:
    """The columns on mapped walls, or on the vehicles that carry the `others` of the sensors."""
    found = np.zeros(len(segments.columns), bool)
    for other in others:
        found |= np.abs(segments.points - other) < config.sensor.body_radius
    return found | walls(segments.columns.point + segments.scan.sensor) if walls else found


def births(
    comparison: Comparison, assignment: Assignment, clues: Clues, forbidden: Array, config: Config, known: int
) -> Births:
    """Where there is no room for all, the nearest are taken."""
    segments, free = (
        comparison.segments,
        (assignment.owners == NOBODY) & ~comparison.segments.doubtful & ~forbidden,
    )
    remembered = group_means(segments.clusters, clues.background, len(free))[segments.clusters] > 0.5
    scenery = free & (assignment.background | remembered)
    arriving = (clues.arrived == SURE) & ~clues.settled
    arriving[comparison.receded(indices(scenery & ~clues.settled))] = True
    groups = np.where(free & ~scenery, assignment.clusters, NOBODY)
    hinted = scenery & (arriving | (clues.arrived > 0) & ~clues.settled & (not segments.planar))
    if np.count_nonzero(hinted) > 1:
        groups = np.maximum(groups, _picked_out(segments, scenery, hinted, arriving, clues.settled, config))
    members = indices(groups != NOBODY)
    if not len(members):
        return Births(assignment.owners, np.zeros(0, bool))
    names, group, _ = distinct(groups[members])
    groups[members], count, columns = group, len(names), segments.columns

    near, _ = in_order(segments, groups)
    starts = run_starts(groups[near])
    sizes = run_sizes(starts, len(near))
    arrived = (
        group_means(group, (arriving | (clues.arrived > 0) & segments.planar)[members], count) > 0.5
    ) | (names >= len(free))
    if segments.planar:
        solid = (sizes >= FEWEST_COLUMNS - arrived) & (
            group_maxima(group, columns.range[members], count) > config.sensor.body_radius / 2
        )
    else:
        returns = np.bincount(group, columns.returns[members], count)
        upright = (returns >= 2 * sizes) & (group_maxima(group, columns.spread[members], count) > CHEST / 2)
        solid = (sizes >= 2) & (returns * (1 + upright / 2 + 3 * arrived) >= FEWEST_RETURNS)
        solid &= (
            group_maxima(group, columns.height[members], count)
            > LOWEST * config.segmentation.ground_clearance
        )
    # A patch of wall between two shadows has neither edge open.
    edged = segments.skyline.is_open(near[np.array([starts, starts + sizes - 1]).T]).any(1)
    wanted = indices(solid & (edged | arrived))
    wanted = wanted[np.argsort(columns.range[near[starts[wanted]]], kind="stable")[: MAX_TRACKS - known]]
    numbers = np.full(count + 1, NOBODY)
    numbers[wanted] = known + np.arange(len(wanted))
    return Births(np.maximum(numbers[groups], assignment.owners), arrived[wanted])


def _picked_out(
    segments: Segments, scenery: Array, hinted: Array, arriving: Array, settled: Array, config: Config
) -> Array:
    """Groups, named from the number of columns on, for what moves within clusters taken for scenery.

    That is something beside a wall; or, if it is the whole end of a long cluster, a tram. For that a
    hint is enough, since against the sky no sign is sure.
    """
    columns, settings, groups = segments.columns, config.segmentation, np.full(len(scenery), NOBODY)
    seeds = indices(hinted)
    labels = clusters.cluster(columns[seeds], settings.cluster_gap, segments.step)
    box = np.inf, WIDEST_MOVER * settings.max_width, settings.max_height
    fit = ~clusters.oversize(columns.point[seeds], columns.height[seeds], labels, box)
    sure = fit & arriving[seeds]
    groups[seeds[sure]] = labels[sure] + len(groups)
    for label in indices(np.bincount(labels[fit]) >= FEWEST_COLUMNS):
        end = seeds[labels == label]
        whole = indices(scenery & (segments.clusters == segments.clusters[end[0]]))
        offsets = columns.point[whole] - columns.point[whole].mean()
        axis = np.exp(0.5j * np.angle((offsets**2).sum()))
        body, part = offsets / axis, (columns.point[end] - columns.point[whole].mean()) / axis
        at_end = (
            min(part.real.min() - body.real.min(), body.real.max() - part.real.max()) < settings.cluster_gap
        )
        fresh_end = at_end and np.ptp(part.imag) > 0.6 * np.ptp(body.imag) and settled[whole].mean() < 0.2
        if (
            fresh_end
            and not clusters.oversize(columns.point[whole], columns.height[whole], 0 * whole, box)[0]
        ):
            groups[whole] = label + len(groups)
    return groups
