"""Moving or still: it takes both the beams' evidence and a speed."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array, pairs
from superellipse_tracker.config import Config
from superellipse_tracker.filters.base import VX, VY, Estimates, X, Y, velocities
from superellipse_tracker.tracking.legs import STRIDES_SEEN
from superellipse_tracker.tracking.life import CONFIRMING_HITS
from superellipse_tracker.tracking.records import Records

EVIDENCE_TIME = 0.6  # s over which evidence fades
CONVINCING = 1.5  # scans of evidence that start a track moving
STEADY = 0.1  # share of recent scans with evidence that keeps it so
FAINT = 0.2  # scans; less is none
SURE_SPEED = 3.0  # standard deviations
SURE_AGAIN = 2.0  # the same for a track that has moved before
HYSTERESIS = 0.7  # of `tracking.min_speed`
LOST = 2.0  # cluster gaps of doubt about a coasting track's place, at which it stops being `moving`
TRAVEL_TIME = 5.0  # s; reversing for longer than it drove turns an object's heading round


def judge_motion(records: Records, now: Estimates, evidence: Array, elapsed: float, config: Config) -> None:
    """A track that is out of sight stays as it was, while its place is known."""
    seen, kept = records.missed == 0, np.exp(-elapsed / EVIDENCE_TIME)
    stirred = kept * records.stirred + (evidence & ~records.rooted)
    records.stirred = np.where(seen, stirred * (stirred > FAINT), records.stirred)

    velocity, least = velocities(now.mean), config.tracking.min_speed
    step = pairs(velocity)[..., None]
    surety = (step * np.linalg.solve(now.covariance[:, VX : VY + 1, VX : VY + 1], step)).sum((1, 2))
    # Swinging legs keep a walker's velocity uncertain, however plainly it walks.
    sure = (surety > np.where(records.has_moved, SURE_AGAIN, SURE_SPEED) ** 2) | (
        records.has_moved & (records.strides >= STRIDES_SEEN)
    )
    starts = (records.stirred > CONVINCING) & (np.abs(velocity) > least) & sure
    stays = records.moving & (records.stirred * (1 - kept) > STEADY) & (np.abs(velocity) > HYSTERESIS * least)
    placed = now.covariance[:, [X, Y], [X, Y]].mean(1) < (LOST * config.segmentation.cluster_gap) ** 2
    records.moving = np.where(seen, starts | stays, records.moving & placed) & (
        records.hits >= CONFIRMING_HITS
    )

    records.first_moved = np.minimum(records.first_moved, np.where(records.moving, now.time, np.inf))
    travel = records.travel * np.exp(-elapsed / TRAVEL_TIME) + velocity * elapsed
    records.travel = np.where(records.moving, travel, records.travel)
