"""Returns drawn from all of an object in a cloud: a vehicle's are matched, and a walker's give its middle."""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array, pairs, vectors
from superellipse_tracker.classes import UNKNOWN
from superellipse_tracker.filters.base import Outline
from superellipse_tracker.filters.surface import CAPACITY
from superellipse_tracker.segmentation.segment import Segments
from superellipse_tracker.tracking.state import NOBODY, TrackState

DEPTH = 0.08  # m from the middle of a person's returns to that of the body
BROADEST = 0.5  # m of that silhouette which count; the rest is limbs
COMPACT = 0.24  # m by which a person's returns scatter about that; with more, some are of something else
SPARSE = 0.45  # m between rings, from which they show no surface, and would seem to carry it along
BODY_STDS = (0.05, 0.025)  # m; of that middle where part may be hidden, and in plain view


def note_surfaces(
    tracks: list[TrackState], rows: list[int], segments: Segments, owners: Array, outlines: list[Outline]
) -> None:
    """In the `outlines` of the tracks in these rows."""
    wanted = [(row, outline) for row, outline in zip(rows, outlines) if _has_a_surface(tracks[row], outline)]
    numbers = np.full(len(tracks) + 1, NOBODY)
    numbers[[row for row, _ in wanted]] = range(len(wanted))
    for (row, outline), returns in zip(wanted, _drawn(segments, numbers[owners], len(wanted))):
        if _by_its_middle(tracks[row]):  # arms and legs swing its outline about, but hardly its middle
            _note_middle(outline, vectors(returns[:, :2]), tracks[row].silhouette)
        else:
            returns[:, 3] -= outline.time
            outline.surface = returns


def _note_middle(outline: Outline, points: Array, silhouette: float) -> None:
    """What is missing of a person's usual width lies beyond the edges that are hidden."""
    middle = complex(points.sum()) / len(points)
    scatter = math.sqrt(np.vdot(points - middle, points - middle).real / len(points))
    sight, (first, last) = middle - outline.sensor, outline.open_edges
    way = sight / abs(sight)
    seen = abs(((outline.points.item(-1) - outline.points.item(0)) / way).imag) + outline.beam_step * abs(
        sight
    )
    missing = 0.0 if first and last else max(min(silhouette, BROADEST) - seen, 0)
    outline.body = middle + way * complex(DEPTH, (first - last) * missing / 2)
    outline.body_std = BODY_STDS[first and last] + missing / 2 + max(scatter - COMPACT, 0)


def _by_its_middle(track: TrackState) -> bool:
    return track.traits.walks or track.gait > 0 and track.kind == UNKNOWN


def _has_a_surface(track: TrackState, outline: Outline) -> bool:
    """A new track may prove to. What shows no sign of moving may be a shrub, whose middle sways."""
    if _by_its_middle(track):
        return True
    return outline.ring_gap < SPARSE and (
        track.traits.has_panels or track.traits.is_ridden or track.hits == 1
    )


def _drawn(segments: Segments, owners: Array, count: int) -> list[Array]:
    """For each of `count` owners, the x, y, z and time in the scene of some of its returns."""
    chosen, ends = kernels.sampled(segments.rays, segments.members, owners, count, CAPACITY)
    rays, returns = segments.rays, np.empty((len(chosen), 4))
    offsets = (rays.x.take(chosen) + 1j * rays.y.take(chosen)).astype(complex)
    returns[:, :2] = pairs(segments.pose.apply(offsets))
    returns[:, 2] = rays.z.take(chosen) + segments.lift.at(offsets)
    returns[:, 3] = segments.time + segments.delays.take(segments.members.take(chosen))
    return [returns[start:end] for start, end in pairwise([0, *ends.tolist()])]
