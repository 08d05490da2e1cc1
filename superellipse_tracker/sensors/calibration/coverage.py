"""The bearings that a scan covers, as the bits of a number. A sweep may come in several scans."""

from __future__ import annotations

import cmath
import math

import numpy as np

from superellipse_tracker.arrays import some
from superellipse_tracker.segmentation.image import RangeImage

SECTORS = 48
ALL_ROUND = (1 << SECTORS) - 1
BEARINGS = (np.arange(SECTORS) + 0.5) * 2 * math.pi / SECTORS
BITS = 1 << np.arange(SECTORS, dtype=np.int64)


def coverage_of(image: RangeImage, turn: complex) -> int:
    """In the scene, against which the scan's own axes have this turn."""
    if not some(image.blind):
        return ALL_ROUND
    return int(BITS @ image.covers(BEARINGS - cmath.phase(turn))) or ALL_ROUND


def is_mostly_within(coverage: int, other: int) -> bool:
    return 2 * (coverage & other).bit_count() > coverage.bit_count()


def overlap(coverage: int, other: int) -> bool:
    """Whether they share more than two neighbouring parts of a sweep may: a sector at each end."""
    return (coverage & other).bit_count() > 2 or is_mostly_within(coverage, other)
