"""What each point of a scan was taken for."""

from __future__ import annotations

from enum import IntEnum

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.segmentation.segment import GROUND, IGNORED, Segments
from superellipse_tracker.tracking.world import Outcome


class Label(IntEnum):
    """A point on a confirmed track is labelled with its id, from 1 up, instead."""

    UNCONFIRMED = 0  # on a track that is not yet published
    CLUSTER = -1  # in a cluster too small, too low or too hemmed in to start a track
    BACKGROUND = -2  # in a cluster too large for an object
    GROUND = -3
    IGNORED = -4  # out of range or overhead
    SKIPPED = -5  # not finite, or left out where a cloud is denser than needed


def point_labels(segments: Segments, outcome: Outcome) -> Array:
    unowned = np.where(outcome.background, Label.BACKGROUND, Label.CLUSTER)
    of_columns = np.where(outcome.owners >= 0, outcome.owners, unowned)
    labels = np.full(len(segments.members), Label.SKIPPED, np.int32)
    labels[segments.members == GROUND], labels[segments.members == IGNORED] = Label.GROUND, Label.IGNORED
    labels[segments.members >= 0] = of_columns[segments.members[segments.members >= 0]]
    return labels
