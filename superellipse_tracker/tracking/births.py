"""Which of the columns that no track took start new tracks."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array, group_maxima, group_means, run_starts
from superellipse_tracker.config import Config
from superellipse_tracker.segmentation import clusters
from superellipse_tracker.segmentation.outlines import in_order
from superellipse_tracker.segmentation.segment import Segments
from superellipse_tracker.tracking.association import Assignment, Clues
from superellipse_tracker.tracking.evidence import SURE
from superellipse_tracker.tracking.records import NOBODY

FEWEST_COLUMNS = 3
FEWEST_RETURNS = 12  # in 3D, where two columns do; half as many for what has just arrived
LOWEST = 2.5  # ground clearances; anything lower is a kerb or a ring of ground


def births(segments: Segments, assignment: Assignment, clues: Clues, config: Config, room: int) -> Array:
    """Each column's new track, counted from 0, or NOBODY. The nearest `room` are taken."""
    columns, settings = segments.columns, config.segmentation
    free = assignment.owners == NOBODY
    remembered = group_means(segments.clusters, clues.remembered, len(columns))[segments.clusters] > 0.5
    scenery = assignment.background | remembered
    groups = np.where(free & ~scenery, segments.clusters, NOBODY)
    # Something that arrives beside a wall is clustered with it, and has to be picked out.
    newcomers = np.flatnonzero(free & scenery & (clues.arrived == SURE) & ~clues.remembered)
    labels = clusters.cluster(columns[newcomers], settings.cluster_gap, segments.step)
    small = ~clusters.oversize(columns.point[newcomers], columns.height[newcomers], labels, settings)
    groups[newcomers[small]] = labels[small] + len(columns)
    members = np.flatnonzero(groups != NOBODY)
    names, group = np.unique(groups[members], return_inverse=True)
    groups[members], count = group, len(names)

    near, _ = in_order(segments, groups)
    starts = run_starts(groups[near])
    sizes = np.diff(starts, append=len(near))
    arrived = group_means(group, clues.arrived[members] == SURE, count) > 0.5
    if segments.planar:
        solid = sizes >= FEWEST_COLUMNS
    else:
        solid = (sizes >= 2) & (
            np.bincount(group, columns.returns[members], count) >= FEWEST_RETURNS / (1 + arrived)
        )
        solid &= group_maxima(group, columns.height[members], count) > LOWEST * settings.ground_clearance
    # A patch of wall between two shadows has neither edge open.
    edged = segments.skyline.is_open(near[np.column_stack([starts, starts + sizes - 1])]).any(1)
    wanted = np.flatnonzero(solid & (edged | arrived))
    wanted = wanted[np.argsort(columns.range[near[starts[wanted]]], kind="stable")[:room]]
    numbers = np.full(count + 1, NOBODY)
    numbers[wanted] = np.arange(len(wanted))
    return numbers[groups]
