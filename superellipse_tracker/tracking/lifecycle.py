"""The one place where tracks start, get their ids and end."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.config import SegmentationConfig
from superellipse_tracker.scene.comparison import Comparison
from superellipse_tracker.tracking.births import Birth
from superellipse_tracker.tracking.existence import GONE
from superellipse_tracker.tracking.population import Population
from superellipse_tracker.tracking.state import MAX_TRACKS, NOBODY, STATIC, TrackState
from superellipse_tracker.tracking.untracked import WIDEST_MOVER

LASTING = 1.5  # log ratio that what is static is no passing speck
LOST = 10.0  # m of deviation of a place; the unseen end of the longest object leaves less
LOWEST_TRAM = 0.5  # of `segmentation.max_height`; what is as long and lower is a fence or a hedge
LONGEST_PLANAR = 1.5  # of `segmentation.max_length`; a contour includes ends that are guessed
GLIMPSES = 5  # scans; until then, what has shown no ends may be a vehicle that comes into view
TOO_LARGE = "too large for an object"  # this reason makes background of a track's returns


class Change(NamedTuple):
    """A track is listed from its start to its end."""

    id: int
    starts: bool
    reason: str


class Lifecycle:
    def __init__(self, last_id: int) -> None:
        self.last_id, self._births = last_id, 0

    def start(self, population: Population, births: list[Birth], cells: Array, time: float) -> Array:
        """Gives each column's row among the tracks, with the new ones after the known."""
        known = len(population.tracks)
        if not births:
            return np.where(cells < known, cells, NOBODY)
        births, rows = births[: MAX_TRACKS - known], np.full(max(cells.max(initial=0) + 1, known) + 1, NOBODY)
        rows[:known], rows[[birth.cell for birth in births]] = range(known), range(known, known + len(births))
        born = [TrackState(self._births + n, time, time, birth.reason) for n, birth in enumerate(births)]
        for track in (track for track in born if track.origin == STATIC):
            track.first_velocity, track.existence = 0j, track.existence + LASTING
        population.add(born)
        self._births += len(born)
        return rows[cells]

    def confirm_and_end(self, tracks: list[TrackState], comparison: Comparison) -> list[Change]:
        changes = []
        for track in tracks:
            track.ended = _reason_to_end(track, comparison)
            if track.ended and track.id:
                changes.append(Change(track.id, False, track.ended))
            elif not (track.id or track.ended or track.objection) and track.existence > 0 and track.hits > 1:
                track.id = self.last_id = self.last_id + 1
                changes.append(Change(track.id, True, track.origin))
        return changes

    def end_all(self, tracks: list[TrackState], cause: str) -> list[Change]:
        return [Change(track.id, False, f"all tracks cleared: {cause}") for track in tracks if track.id]


def _reason_to_end(track: TrackState, comparison: Comparison) -> str:
    if track.existence <= GONE:
        return track.objection
    if track.body.place_variance + comparison.location.variance_at(track.body.centre) > LOST**2:
        return "place unknown"
    return TOO_LARGE if _is_too_large(track, comparison.config.segmentation) else ""


def _is_too_large(track: TrackState, config: SegmentationConfig) -> bool:
    if track.moving and track.has_moved:
        return False
    is_endless = not (track.height or track.seen_whole or track.has_moved) and track.hits > GLIMPSES
    if track.may_move and not is_endless:
        return track.body.width > WIDEST_MOVER * config.max_width
    is_low = 0 < track.height <= track.tallest < LOWEST_TRAM * config.max_height
    longest = 1.0 if is_low else math.inf if track.height or track.has_moved else LONGEST_PLANAR
    return track.body.width > config.max_width or track.body.length > longest * config.max_length
