"""Each track's claims, summed up for each group that its gate reaches."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from superellipse_tracker.arrays import Array, distinct, group_maxima, group_sums
from superellipse_tracker.scene.clues import Clues
from superellipse_tracker.segmentation.segment import Segments
from superellipse_tracker.tracking.gating import Claims
from superellipse_tracker.tracking.grouping import Groups


class Bid(NamedTuple):
    number: int
    group: int
    held: int  # columns within the gate
    distance: float  # m from the contour to the nearest
    # For these, see `Groups`.
    size: float
    stayed: float
    came: bool
    background: bool
    # These count among the columns that are held.
    touching: float  # those within the narrowest gate
    arrivals: float  # those that came
    on_walls: float  # those where background has been
    people: float  # those of one person in a huddle


def bids_of(
    count: int, claims: Claims, groups: Groups, segments: Segments, clues: Clues
) -> tuple[list[list[Bid]], Array]:
    """Those of each of so many tracks; and the number of each claim's bid."""
    column = claims.column
    keys, numbers, held = distinct(claims.track * len(groups.sizes) + groups.labels[column])
    rows, group = np.divmod(keys, max(len(groups.sizes), 1))
    distance = -group_maxima(numbers, -claims.distance, len(keys))
    of_group = (values[group] for values in (groups.sizes, groups.stayed, groups.came, groups.background))
    figures = zip(*(values.tolist() for values in (group, held, distance, *of_group)))
    flags = claims.touching, clues.came[column] > 0, clues.background[column], segments.grouped[column]
    counts = group_sums(numbers, len(keys), *flags)
    bids: list[list[Bid]] = [[] for _ in range(count)]
    for number, (row, own) in enumerate(zip(rows.tolist(), figures)):
        bids[row].append(Bid._make((number, *own, *counts[number])))
    return bids, numbers
