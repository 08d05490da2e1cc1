"""What the scene says of each column: that it violates free space, that it is static, or nothing."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from superellipse_tracker.arrays import Array, indices
from superellipse_tracker.scene.comparison import Comparison
from superellipse_tracker.scene.occupancy import Occupancy
from superellipse_tracker.scene.views import SURE, UNSURE

SETTLING = 0.7  # s in one place, which nothing on its way needs
LATELY = 0.45  # s; longer than from one key scan to the next but one
STALE = 2.0  # s in one place, after which it tells nothing that this was free before


@dataclass
class Clues:
    """Of each column."""

    violation: Array  # 0, UNSURE or SURE: the best sign that its place was free
    key: Array  # the newest key scan that gave it
    signs: Array  # the same before those on scenery are discounted
    stood: Array  # s for which key scans have hit it since then; 0 if none has
    settled: Array  # whether the grid has had something here for a while
    static: Array  # whether it has settled, has never moved, and shows no violation
    background: Array  # whether something too large for an object has stood here


def clues_of(comparison: Comparison, occupancy: Occupancy, quiet: Array | bool) -> Clues:
    """The beams are not asked about `quiet` columns that stand where something has long and lately stood."""
    segments, past, time = comparison.segments, comparison.past, comparison.segments.time
    known = occupancy.recall(segments.points, time)
    settled = known.since < time - SETTLING
    violation, signs, key, hits = np.zeros((4, len(settled)), int)
    stood = np.zeros(len(settled))
    is_plain = known.background | quiet & ~known.rests & (known.last > time - LATELY)
    asked = indices(~(settled & is_plain | segments.speck | segments.doubtful))
    if past and len(asked):
        signs[asked], key[asked], hits[asked], _ = comparison.ever_free(asked)
        # Furniture that was moved is scenery again.
        signs[(past.times[key] < known.since) & (known.since < time - STALE)] = 0
        if not segments.planar and len(told := indices(signs)):
            signs[told[comparison.has_a_hole(told)]] = 0

        # What the grid had there has gone since.
        settled &= (signs < SURE) | (past.times[key] <= known.last)

        # `hits` has a bit for each key scan, the lowest for the newest.
        newer = np.where(signs > 0, hits & (1 << key) - 1, hits)
        stood = np.concatenate([[0], time - past.times])[np.frexp(newer)[1]]
        hit_before = hits >> np.minimum(key, np.count_nonzero(past.times > time - SETTLING)) > 0
        # Leaves and edges are hit in one scan and passed in the next. Someone who rests shifts about so too.
        flickers = (settled | known.background) & (hit_before | (signs < SURE))
        violation = np.where(flickers, UNSURE * (known.rests & (signs == SURE)), signs)
    static = settled & ~known.rests & (violation == 0)
    return Clues(violation, key, signs, stood, settled, static, known.background)
