"""A laser below the hips sees a person as two legs, up to a stride apart. They make one track."""

from __future__ import annotations

from itertools import combinations
from typing import NamedTuple

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array, distinct, group_radii, group_sums, indices
from superellipse_tracker.scene.clues import Clues
from superellipse_tracker.segmentation.segment import Segments
from superellipse_tracker.tracking.state import NOBODY, TrackState

LEG = 0.28  # m across, with trousers and a laser's smeared edges
STRIDE = 0.8  # m from leg to leg
LEG_DEPTH = 0.05  # m from the returns to the middle of a leg
PARTING = 0.06  # m from one return to the next that set two legs apart, besides the beams' spacing
BODY_STDS = (0.04, 0.13)  # m, of the body's place: from both legs, and from one
STRIDING, WHOLE = 1.5, -0.4  # log ratios for a walker: of a full stride, and of a piece thicker than a leg
HINTED = -1.0  # log odds of motion from which a track looks for its other leg
SPEED_SIGMAS = 2.5  # and by which its speed must stand out without them
ONE_OF_TWO = 0.7  # of the columns of someone who stood; with fewer, the other leg has set off
GAIT_LIMITS = (-20.0, 10.0)


class Leg(NamedTuple):
    """All the columns of a track, or of a free group, if they are thin enough for one."""

    unit: int
    place: complex
    size: int
    track: TrackState | None
    in_motion: bool
    is_planted: bool  # whether it is what is left standing of a pair

    @property
    def gait(self) -> float:
        return self.track.gait if self.track else 0.0


def paired(
    tracks: list[TrackState], owners: Array, labels: Array, free: Array, segments: Segments, clues: Clues
) -> tuple[Array, Array]:
    """New owners and labels: a track that shows one leg has the likeliest other, and two free legs are one.

    A track that proves to be another's second leg ends.
    """
    members = indices((owners >= 0) | free)
    names, units, sizes = distinct(np.where(owners >= 0, owners, len(tracks) + labels)[members])
    middles, radii = group_radii(units, segments.points[members], len(names))
    # A piece that no key scan has hit may be on the move, as well as one that came.
    unmet = (clues.came > 0) | (clues.stood == 0) & ~clues.settled
    sums, legs = group_sums(units, len(names), unmet[members], clues.stayed[members]), []
    for unit in indices(2 * radii < LEG).tolist():
        track = tracks[names[unit]] if names[unit] < len(tracks) else None
        (new, stayed), size = sums[unit], int(sizes[unit])
        stands = 2 * stayed > size
        moves = track is not None and _seems_to_move(track, stands)
        steps_out = track is not None and track.gait > STRIDING and size < ONE_OF_TWO * track.usual_size
        if (moves or steps_out or not stands) and (
            track is None or track.gait > -STRIDING and not track.on_wheels
        ):
            legs.append(
                Leg(unit, complex(middles[unit]), size, track, moves or new > 0, stands and not moves)
            )
    couples = [_ordered(*two) for two in _within_a_stride(legs) if _may_be_one_walker(*two)]
    if not couples:
        return owners, labels
    renamed, taken = names.copy(), set[int]()
    for keeper, other in sorted(couples, key=_cost):
        if taken.isdisjoint((keeper.unit, other.unit)):
            taken |= {keeper.unit, other.unit}
            renamed[other.unit] = names[keeper.unit]
            if other.track:
                other.track.ended = "second leg"
    owners, labels, names = owners.copy(), labels.copy(), renamed[units]
    owners[members] = np.where(names < len(tracks), names, NOBODY)
    labels[members] = np.where(names < len(tracks), labels[members], names - len(tracks))
    return owners, labels


def _seems_to_move(track: TrackState, stands: bool) -> bool:
    has_speed = track.body.speed**2 > SPEED_SIGMAS**2 * track.body.speed_variance
    return track.motion > HINTED or has_speed and not stands


def _within_a_stride(legs: list[Leg]) -> list[tuple[Leg, Leg]]:
    """Each couple once, of those with a leg in motion."""
    movers, others = [leg for leg in legs if leg.in_motion], [leg for leg in legs if not leg.in_motion]
    couples = [*combinations(movers, 2), *((mover, other) for mover in movers for other in others)]
    return [(one, other) for one, other in couples if abs(one.place - other.place) <= STRIDE]


def _may_be_one_walker(one: Leg, other: Leg) -> bool:
    if other.is_planted and (one.track or abs(one.place - other.place) > STRIDE / 2):  # no first step
        return False
    return min(one.gait, other.gait) <= STRIDING and one.size + other.size > 2


def _ordered(one: Leg, other: Leg) -> tuple[Leg, Leg]:
    """First the one whose track goes on: the plainer walker, or else the older."""
    older, younger = (one, other) if one.unit < other.unit else (other, one)
    return (younger, older) if younger.gait > older.gait + STRIDING else (older, younger)


def _cost(couple: tuple[Leg, Leg]) -> float:
    """Legs are close together, and lie to either side of where a walker is expected."""
    keeper, other = couple
    cost = abs(keeper.place - other.place)
    if keeper.track and keeper.gait > 0:
        cost += abs(keeper.place + other.place - 2 * keeper.track.body.centre) - LEG
    return cost


def bodies(segments: Segments, owners: Array, count: int) -> tuple[Array, Array, Array, Array]:
    """For each track: where legs would put its body, how surely, the log ratio for legs, and their girth."""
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
    ratio[striding & _are_unlike(np.bincount(leg, None, 2 * count).reshape(count, 2))] = 0
    return (
        segments.pose.apply(middle),
        deviation,
        ratio,
        np.where(both & (parting > PARTING), thickest, extent),
    )


def _are_unlike(returns: Array) -> Array:
    """Of each two pieces. A lone return beside several may be the next face of a car that comes into view."""
    return (returns.min(1) == 1) & (returns.max(1) > 2)
