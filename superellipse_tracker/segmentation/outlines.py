"""Each object's columns, reduced to the contour that faces the sensor."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array, best_of_groups, group_means, run_starts, wrap
from superellipse_tracker.filters.base import Outlines
from superellipse_tracker.segmentation.segment import Segments


def in_order(segments: Segments, owners: Array) -> tuple[Array, Array]:
    """The nearest owned column in each direction, by owner and anticlockwise; and their angles."""
    columns, owned = segments.columns, np.flatnonzero(owners >= 0)
    if not segments.planar:  # further returns come from the roof or through the windows
        cells = owners[owned] * (columns.sector.max(initial=0) + 1) + columns.sector[owned]
        owned = owned[np.unique(cells, return_index=True)[1]]
    groups = owners[owned]
    directions = columns.point[owned] / columns.range[owned]
    middles = np.angle(group_means(groups, directions, owners.max(initial=0) + 1))
    angles = wrap(columns.bearing[owned] - middles[groups])
    order = np.lexsort((angles, groups))
    return owned[order], angles[order]


def outlines_of(segments: Segments, owners: Array, capacity: int) -> Outlines:
    """One outline for each owner that has columns, in the owners' order; -1 owns nothing."""
    near, _ = in_order(segments, owners)
    starts, points = run_starts(owners[near]), segments.points
    sizes = np.diff(starts, append=len(near))
    picks, valid = spaced(sizes, capacity)
    chosen = near[starts[:, None] + picks]
    owned = np.flatnonzero(owners >= 0)
    deepest = owned[best_of_groups(owners[owned], -segments.columns.range[owned])]
    delays = segments.delays[chosen]
    middle = (delays * valid).sum(1) / valid.sum(1)
    return Outlines(
        points=points[chosen],
        valid=valid,
        time=segments.time + middle,
        delays=delays - middle[:, None],
        sensor=np.full(len(starts), segments.sensor),
        beam_step=np.full(len(starts), segments.step),
        open_edges=segments.open_sides[chosen[:, [0, -1]], [0, 1]],
        deepest=points[deepest],
    )


def spaced(sizes: Array, capacity: int) -> tuple[Array, Array]:
    """Up to `capacity` evenly spread indices into each size, ends included; and which are new."""
    slots = np.arange(np.clip(sizes.max(initial=2), 2, capacity))
    stride = np.maximum((sizes[:, None] - 1) / slots[-1], 1)
    return np.minimum(np.rint(slots * stride).astype(int), sizes[:, None] - 1), slots < sizes[:, None]
