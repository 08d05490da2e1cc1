"""What each point of a scan was taken for."""

from __future__ import annotations

from collections.abc import Sequence
from enum import IntEnum

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.segmentation.columns import GROUND
from superellipse_tracker.tracking.world import Outcome


class Label(IntEnum):
    """A point on a confirmed track is labelled with its id, from 1 up, instead."""

    UNCONFIRMED = 0  # on a track that is not yet published
    CLUSTER = -1  # in a cluster too small, too low or too hemmed in to start a track
    BACKGROUND = -2  # in a cluster too large for an object
    GROUND = -3
    IGNORED = -4  # out of range or overhead
    SKIPPED = -5  # not finite, or left out where a cloud is denser than needed


def point_labels(outcome: Outcome, names: Sequence[int] | None = None) -> Array:
    """`names` stand in for the tracks' ids."""
    labels = np.full(len(outcome.segments.scan.points), Label.SKIPPED, np.int32)
    labels[outcome.segments.rays.source] = ray_labels(outcome, names)
    return labels


def labelled_returns(outcome: Outcome) -> tuple[Array, Array]:
    """The points that were used, de-skewed (N, 3), and their labels."""
    rays, origin = outcome.segments.rays, outcome.segments.scan.sensor_pose[:3, 3]
    return np.column_stack([rays.x, rays.y, rays.z]) + origin, ray_labels(outcome)


def ray_labels(outcome: Outcome, names: Sequence[int] | None = None) -> Array:
    members, unowned = outcome.segments.members, np.where(outcome.background, Label.BACKGROUND, Label.CLUSTER)
    labels = np.where(members == GROUND, Label.GROUND, Label.IGNORED).astype(np.int32)
    names = [track.id for track in outcome.tracks] if names is None else names
    ids = np.array([*names, -1])[outcome.owners]
    labels[members >= 0] = np.where(ids >= 0, ids, unowned)[members[members >= 0]]
    return labels
