"""The side of a bus slides along itself, so that only its front comes. That is no reason to part them."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.config import SegmentationConfig
from superellipse_tracker.segmentation.clusters import TALL_SHARE
from superellipse_tracker.segmentation.columns import Columns

WIDEST_MOVER = 2.0  # times `segmentation.max_width`
WHOLE_FRONT = 0.6  # of an object's width; its corners are round, and the margins hide them
WAYS = np.exp(-1j * np.linspace(0, np.pi, 32, endpoint=False))[:, None]
ACROSS = np.roll(np.arange(len(WAYS)), len(WAYS) // 2)  # the way at right angles to each
ASKEW = np.pi / len(WAYS) / 4  # of its length, by which a box between two ways looks wider


def is_front(part: Array, whole: Array, columns: Columns, config: SegmentationConfig) -> bool:
    """Whether the `part` of the `whole` columns lies at one end, with nothing sticking out beside it."""
    if np.count_nonzero(columns.height[whole] > config.max_height) > TALL_SHARE * len(whole):
        return False
    reaches = (columns.point[whole] * WAYS).real
    ours = reaches[:, part]
    low, high, own_low, own_high = reaches.min(1), reaches.max(1), ours.min(1), ours.max(1)
    at_an_end = np.minimum(own_low - low, high - own_high) < config.cluster_gap
    width = (high - low)[ACROSS] - ASKEW * (high - low)
    fills = ((own_high - own_low)[ACROSS] > WHOLE_FRONT * width) & (width < WIDEST_MOVER * config.max_width)
    return bool((at_an_end & fills).any())
