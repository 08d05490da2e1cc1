"""What a Lidar message holds, whatever its type."""

from __future__ import annotations

from dataclasses import dataclass

from superellipse_tracker.arrays import Array

SWEEP_TIMES = (0.002, 0.35)  # s; no Lidar takes less, or more, over one message


@dataclass
class Returns:
    """In the message's own frame. See `Scan` for the fields."""

    points: Array
    times: Array | None = None
    misses: Array | None = None
    real: Array | None = None  # which of the message's beams or points these are
    range_limit: float | None = None  # m, of a laser; inf if it states none
    unanswered: Array | None = None  # of each beam of a laser: whether its range is NaN
    miss_beams: Array | None = None  # the beam of each miss
    advice: str = ""  # for the user, on what the message holds but could not be used
