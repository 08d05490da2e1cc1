"""Tracks that end because they can no longer be the object that their id stands for."""

from __future__ import annotations

from superellipse_tracker.arrays import Array
from superellipse_tracker.config import SegmentationConfig
from superellipse_tracker.filters.base import HALVES, Estimates, X, Y
from superellipse_tracker.locating.locator import Location
from superellipse_tracker.tracking.births import WIDEST_MOVER
from superellipse_tracker.tracking.records import Records
from superellipse_tracker.tracking.report import with_sensors_doubt

LOST = 10.0  # m of doubt about a place; the unseen end of the longest object leaves less


def is_lost(now: Estimates, location: Location) -> Array:
    """Whether its place, as it would be published, says nothing any more."""
    covariance = with_sensors_doubt(now, location)
    return covariance[:, X, X] + covariance[:, Y, Y] > LOST**2


def is_scenery(now: Estimates, records: Records, config: SegmentationConfig) -> Array:
    """Whether it has grown wider than anything that starts as a mover, and is not on its way."""
    return (2 * now.mean[:, HALVES].min(1) > WIDEST_MOVER * config.max_width) & ~(
        records.moving & records.has_moved
    )
