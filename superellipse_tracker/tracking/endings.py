"""Tracks that end because they can no longer be the object that their id stands for."""

from __future__ import annotations

from superellipse_tracker.config import SegmentationConfig
from superellipse_tracker.scene.locating.locator import Location
from superellipse_tracker.tracking import joining
from superellipse_tracker.tracking.existence import GONE
from superellipse_tracker.tracking.fronts import WIDEST_MOVER
from superellipse_tracker.tracking.state import TrackState

LOST = 10.0  # m of doubt about a place; the unseen end of the longest object leaves less
LOWEST_TRAM = 0.5  # of `segmentation.max_height`; what is as long and lower is a fence or a hedge
SCENERY = "scenery"  # the reason that makes background of a track's columns


def reason_to_end(track: TrackState, location: Location, config: SegmentationConfig) -> str:
    """Empty if it lives on."""
    if track.existence <= GONE:
        return "gone"
    if track.body.place_variance + location.variance_at(track.body.centre) > LOST**2:
        return "lost"
    if track.on_wheels and joining.has_come_apart(track):
        return "several things"
    is_too_large = _is_too_large(track, config)
    if track.groups > 1 and (is_too_large or track.withheld and track.has_velocity):
        return "several things"  # each of which starts a track of its own
    return SCENERY if is_too_large else ""


def _is_too_large(track: TrackState, config: SegmentationConfig) -> bool:
    if (
        track.body.length > config.max_length
        and 0 < track.height <= track.tallest < LOWEST_TRAM * config.max_height
    ):
        return True
    if track.moving and track.has_moved:
        return False
    is_setting_off = track.moving or track.may_move and track.came or track.likely_moves and track.has_moved
    return track.body.width > config.max_width * (WIDEST_MOVER if is_setting_off else 1)
