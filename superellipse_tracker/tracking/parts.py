"""Within each cluster: the columns that came or lie on a mover, and those that go with them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array, group_means, indices
from superellipse_tracker.scene.clues import Clues
from superellipse_tracker.segmentation import clusters
from superellipse_tracker.segmentation.people import split_groups
from superellipse_tracker.segmentation.segment import Segments
from superellipse_tracker.tracking.gating import ON_THE_CONTOUR, Claims
from superellipse_tracker.tracking.state import TrackState

BELIEVED = 0.25  # the least worth of a sign, for this sensor, that may part a cluster
FEWEST_SEEDS = 2  # one is a stray
FRINGE = 0.6  # cluster gaps; the margins hide so much of what came


class Roles(NamedTuple):
    """Of each column."""

    came: Array
    held: Array  # whether it lies where a track that may move is expected
    on_mover: Array  # whether that is known to
    anchor: Array  # whether it stayed, or lies on what stands
    seed: Array  # whether a part grows from it


def roles_of(tracks: list[TrackState], claims: Claims, segments: Segments, clues: Clues, gap: float) -> Roles:
    flags = [(track.may_move, track.is_mover, track.drives, track.stands) for track in tracks]
    may_move, is_mover, drives, stands = np.array(flags, bool).reshape(-1, 4)[claims.track].T
    close = (claims.touching | (clues.came[claims.column] > 0)) & ~clues.stayed[claims.column]
    close |= drives & (claims.distance < ON_THE_CONTOUR * gap)  # where it stood before, it seems to stay
    held, on_mover, anchor = np.zeros((3, len(clues.came)), bool)
    held[claims.column[may_move & close]] = True
    on_mover[claims.column[is_mover & close]] = True
    anchor[claims.column[stands & claims.touching]] = True

    came = (segments.sensor.strays.worth[clues.came] > BELIEVED) & ~segments.doubtful
    anchor = (anchor | clues.stayed | clues.background) & ~(came | on_mover)
    # A mere hint of motion parts nothing but a cluster that plainly stands.
    in_scenery = group_means(segments.clusters, anchor & ~held, len(held))[segments.clusters] > 0.5
    seed = (came | on_mover | held & in_scenery) & ~segments.doubtful
    return Roles(came, held, on_mover, anchor & ~seed, seed)


def with_parts(roles: Roles, segments: Segments, gap: float) -> tuple[Array, list[int]]:
    """Labels in which the parts of each mixed cluster come after all the clusters; and each part's cluster.

    A column that is neither seed nor anchor goes with a seed close by, if no anchor is closer.
    """
    labels, points = segments.clusters, segments.columns.point
    sown, sizes = np.bincount(labels, roles.seed), np.bincount(labels)
    mixed = ((sown >= FEWEST_SEEDS) & (sown < sizes))[labels]
    if not mixed.any():
        return labels, []
    in_part, has_role = roles.seed & mixed, roles.seed | roles.anchor
    known, unknown = indices(mixed & has_role), indices(mixed & ~has_role)
    _, nearest = kernels.nearest(points[known], labels[known], points[unknown], labels[unknown], FRINGE * gap)
    in_part[unknown] = (nearest >= 0) & roles.seed[known[nearest]]
    members = indices(in_part)
    columns = segments.columns[members]
    pieces = clusters.cluster(columns, gap, segments.step)
    if not segments.planar:
        pieces, grouped = split_groups(columns, pieces, segments.step)
        segments.grouped[members] |= grouped
    keys, parts, _ = kernels.distinct(pieces * len(sizes) + labels[members])
    labels = labels.copy()
    labels[members] = len(sizes) + parts
    return labels, (keys % len(sizes)).tolist()
