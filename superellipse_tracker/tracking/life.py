"""A track's life: confirmed, moving or still, coasting, gone."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array, group_maxima, group_means, pairs
from superellipse_tracker.config import Config
from superellipse_tracker.filters.base import HALVES, VX, VY, Estimates, Outlines, X, Y, centres, velocities
from superellipse_tracker.segmentation.segment import Segments
from superellipse_tracker.tracking.records import Records

CONFIRMING_HITS = 3
TENTATIVE_TIME = 0.15  # s for which an unconfirmed track may go unseen
CONVINCING = 1.5  # scans of evidence
EVIDENCE_TIME = 0.6  # s over which evidence fades
STEADY = 0.1  # share of recent scans with evidence that keeps a track moving
FAINT = 0.2  # evidence below this is none
SURE_SPEED = 3.0  # standard deviations
TRAVEL_TIME = 5.0  # s; reversing for longer than it drove turns an object's heading round
LEEWAY = 1.25  # how far an estimate may pass the largest size and speed before it is no object
LOST = 2.0  # cluster gaps of doubt about a coasting track's place, at which it stops being `moving`
HEIGHT_RATE = 0.1  # per scan, downwards: beams often miss an object's top


def note_sightings(records: Records, segments: Segments, owners: Array, outlines: Outlines) -> None:
    owned = np.flatnonzero(owners >= 0)
    rows, count, columns = owners[owned], len(records), segments.columns
    seen = np.bincount(rows, minlength=count) > 0
    records.last_seen[seen], records.exposed[seen] = segments.time, 0
    records.hits += seen
    records.missed = np.where(seen, 0, records.missed + 1)
    records.whole[seen] += outlines.open_edges.all(1)
    striding = outlines.hole > np.maximum(0.1, 0.4 * np.abs(outlines.points[:, 0] - outlines.points[:, -1]))
    records.strides[seen] = np.clip(records.strides[seen] + striding - 0.1 * records.moving[seen], 0, 10)
    records.base[seen] = group_means(rows, columns.base[owned], count)[seen] + segments.view.origin[2]
    height = group_maxima(rows, columns.height[owned], count)[seen]
    records.height[seen] = np.maximum(
        height, records.height[seen] + HEIGHT_RATE * (height - records.height[seen])
    )


def note_surroundings(
    records: Records, owners: Array, known: int, background: Array, settled: Array, time: float
) -> None:
    """Where each track stands: by background, or on what stood there before. Rows from `known` are new."""
    owned, new = owners >= 0, np.arange(len(records)) >= known
    beside, upon = (
        group_means(owners[owned], flags[owned], len(records)) > 0.5 for flags in (background, settled)
    )
    records.picked_out = (records.picked_out | new & beside) & (time - records.born < EVIDENCE_TIME)
    records.rooted = (records.rooted | new) & (upon | (records.missed > 0))


def confirm(records: Records, last_id: int) -> int:
    """Gives the next ids to the tracks that have been seen often enough. Returns the last one."""
    fresh = np.flatnonzero((records.id == 0) & (records.hits >= CONFIRMING_HITS))
    records.id[fresh] = last_id + 1 + np.arange(len(fresh))
    return last_id + len(fresh)


def judge_motion(records: Records, now: Estimates, evidence: Array, elapsed: float, config: Config) -> None:
    """Moving needs the beams' evidence and a speed. A hidden track stays as it was."""
    seen = records.last_seen == now.time
    stirred = records.stirred * np.exp(-elapsed / EVIDENCE_TIME) + (evidence & ~records.rooted)
    records.stirred = np.where(seen, stirred * (stirred > FAINT), records.stirred)
    velocity, least = velocities(now.mean), config.tracking.min_speed
    step = pairs(velocity)[..., None]
    surety = (step * np.linalg.solve(now.covariance[:, VX : VY + 1, VX : VY + 1], step)).sum((1, 2))
    starts = (records.stirred > CONVINCING) & (np.abs(velocity) > least) & (surety > SURE_SPEED**2)
    stays = (
        records.moving
        & (records.stirred * -np.expm1(-elapsed / EVIDENCE_TIME) > STEADY)
        & (np.abs(velocity) > 0.7 * least)
    )
    records.moving = np.where(seen, (starts | stays) & (records.hits >= CONFIRMING_HITS), records.moving)
    records.moving &= seen | (
        now.covariance[:, [X, Y], [X, Y]].mean(1) < (LOST * config.segmentation.cluster_gap) ** 2
    )
    records.first_moved[records.moving & ~records.has_moved] = now.time[:1].sum()
    travel = records.travel * np.exp(-elapsed / TRAVEL_TIME) + velocity * elapsed
    records.travel = np.where(records.moving, travel, records.travel)


def survivors(records: Records, now: Estimates, segments: Segments, elapsed: float, config: Config) -> Array:
    """A track missing from open view goes sooner than a hidden one."""
    unseen, centre = segments.time - records.last_seen, centres(now.mean)
    size = now.mean[:, HALVES].max(1)
    seen_to, reach = segments.view.sight(centre, records.base + records.height / 2, config.sensor.drift)
    hidden = (seen_to < reach - size) & (reach < config.sensor.max_range)
    records.exposed += elapsed * (unseen > 0) * ~hidden
    settings = config.tracking
    alive = (records.exposed <= settings.coast_time) & (
        unseen <= max(settings.hidden_time, settings.coast_time)
    )
    alive &= unseen <= np.where(records.id > 0, 2 * (records.last_seen - records.born), TENTATIVE_TIME)
    largest = np.array([config.segmentation.max_width, config.segmentation.max_length])
    alive &= (2 * np.sort(now.mean[:, HALVES]) < LEEWAY * largest).all(1)
    return alive & (np.abs(velocities(now.mean)) < LEEWAY * settings.max_speed)
