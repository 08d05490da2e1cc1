"""A laser below the hips sees a person as two legs, up to a stride apart. They make one track."""

from __future__ import annotations

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array, distinct, group_means, group_radii, indices
from superellipse_tracker.filters.base import Estimates, centres
from superellipse_tracker.segmentation.segment import Segments
from superellipse_tracker.tracking.clues import Clues
from superellipse_tracker.tracking.records import NOBODY, Records

LEG = 0.28  # m across, with trousers and a laser's smeared edges
STRIDE = 0.8  # m from leg to leg
LEG_DEPTH = 0.05  # m from the returns to the middle of a leg
PARTING = 0.06  # m from one return to the next that set two legs apart, besides the beams' spacing
BODY_STDS = (0.04, 0.13)  # m, of the body's place: from both legs, and from one
STRIDING, WHOLE = 1.5, -0.4  # log ratios for a walker: of a full stride, and of a piece thicker than a leg
GAIT_LIMITS = (-20.0, 10.0)


def paired(
    owners: Array, segments: Segments, free: Array, clues: Clues, predicted: Estimates, records: Records
) -> Array:
    """New owners, in which each track that shows one leg has the likeliest other, and two free legs are one.

    `free` columns may be taken. A pair of free legs is named from the number of tracks on.
    """
    count = len(records)
    units = np.where(owners >= 0, owners, count + segments.clusters)
    members = indices((owners >= 0) | free)
    names, unit, sizes = distinct(units[members])
    middles, radii = group_radii(unit, segments.points[members], len(names))
    thin = 2 * radii < LEG
    row = np.minimum(names, count)  # one past the last track stands for a free cluster
    gait, moves = np.append(records.gait, 0)[row], np.append(records.motion > -1, False)[row]
    in_motion = (np.bincount(unit, clues.arrived[members]) > 0) | moves
    scenery = (group_means(unit, clues.settled[members], len(names)) > 0.5) & ~moves
    legs = indices(thin & (gait > -STRIDING) & ~scenery)
    if len(legs) < 2 or not in_motion[legs].any():
        return owners

    movers = legs[in_motion[legs], None]
    # Each couple once, of those with a leg in motion.
    first, second = (
        (np.abs(middles[movers] - middles[legs]) <= STRIDE) & ((movers < legs) | ~in_motion[legs])
    ).nonzero()
    couples = np.array([movers[first, 0], legs[second]]).T
    couples.sort()
    couples = couples[~(gait[couples] > STRIDING).all(1) & (sizes[couples].sum(1) > 2)]
    couples = np.where(
        (gait[couples[:, 1]] > gait[couples[:, 0]] + STRIDING)[:, None], couples[:, ::-1], couples
    )
    known = np.append(centres(predicted.mean), 0)[row[couples[:, 0]]]
    costs = np.abs(np.subtract(*middles[couples.T])) + (gait[couples[:, 0]] > 0) * (
        np.abs(middles[couples].sum(1) - 2 * known) - LEG
    )
    renamed, taken = np.where(names < count, names, NOBODY), set[int]()
    for keeper, other in couples[np.argsort(costs, kind="stable")].tolist():
        if taken.isdisjoint((keeper, other)):
            taken |= {keeper, other}
            renamed[keeper] = renamed[other] = names[keeper]
    owners = owners.copy()
    owners[members] = renamed[unit]
    return owners


def bodies(segments: Segments, owners: Array, count: int) -> tuple[Array, Array, Array]:
    """For each track: where legs would put its body, how surely, and the log ratio that they are legs."""
    owned = indices(owners >= 0)
    track, points = owners[owned], segments.columns.point[owned]
    # The legs lie to either side of the middle, along the line on which the returns scatter most.
    extent, leg, nearest = kernels.halved(track, points, count)
    middles, radii = group_radii(leg, points, 2 * count)
    thickest, parting = 2 * np.maximum(radii[::2], radii[1::2]), np.minimum(nearest, STRIDE).sum(1)
    both = nearest[:, 1] < np.inf
    middle = np.where(both, (middles[::2] + middles[1::2]) / 2, middles[::2])
    striding = (
        both
        & (thickest < LEG)
        & (extent < STRIDE + LEG)
        & (parting > PARTING + 1.5 * segments.step * np.abs(middle))
    )
    middle += LEG_DEPTH * middle / (np.abs(middle) + 1e-9)
    deviation = np.where(extent > 0.65 * LEG, *BODY_STDS) + 2 * np.maximum(thickest - LEG, 0)
    ratio = np.where(thickest > 1.5 * LEG, -STRIDING, WHOLE * (extent > LEG))
    ratio = np.where(striding, STRIDING * np.minimum(extent / (1.3 * LEG), 1) ** 2, ratio)
    return segments.pose.apply(middle), deviation, ratio
