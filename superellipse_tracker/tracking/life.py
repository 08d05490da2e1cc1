"""A track's life: seen, confirmed, coasting, gone."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array, group_maxima, group_means
from superellipse_tracker.config import Config
from superellipse_tracker.filters.base import HALVES, Estimates, Outlines, centres, velocities
from superellipse_tracker.segmentation.segment import Segments
from superellipse_tracker.tracking import legs
from superellipse_tracker.tracking.records import Records

CONFIRMING_HITS = 3
TENTATIVE_TIME = 0.15  # s for which an unconfirmed track may go unseen
BULGE = 4.0  # times `filter.roughness`
PROBATION = 0.6  # s that a track born beside background has to start moving
LEEWAY = 1.25  # how far an estimate may pass the largest size and speed before it is no object
HEIGHT_RATE = 0.1  # per scan, downwards: beams often miss an object's top


def note_sightings(
    records: Records, segments: Segments, owners: Array, outlines: Outlines, roughness: float
) -> None:
    owned = np.flatnonzero(owners >= 0)
    rows, count, columns = owners[owned], len(records), segments.columns
    sizes = np.bincount(rows, minlength=count)
    seen = sizes > 0
    records.size[seen] = sizes[seen]
    records.last_seen[seen], records.exposed[seen] = segments.time, 0
    records.hits += seen
    records.missed = np.where(seen, 0, records.missed + 1)
    records.whole[seen] += outlines.open_edges.all(1)
    across = (outlines.points - outlines.points[:, :1]) * np.exp(
        -1j * np.angle(outlines.points[:, -1:] - outlines.points[:, :1])
    )
    records.solid[seen] += outlines.open_edges.all(1) | (np.ptp(across.imag, axis=1) > BULGE * roughness)
    records.strides[seen] = legs.count_strides(records.strides[seen], records.moving[seen], outlines)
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
    records.picked_out = (records.picked_out | new & beside) & (time - records.born < PROBATION)
    records.rooted = (records.rooted | new) & (upon | (records.missed > 0))


def confirm(records: Records, last_id: int) -> int:
    """Gives the next ids to the tracks that have proved to be objects. Returns the last one."""
    credible = (records.hits >= CONFIRMING_HITS) & (records.moving | (records.solid >= CONFIRMING_HITS))
    fresh = np.flatnonzero((records.id == 0) & credible)
    records.id[fresh] = last_id + 1 + np.arange(len(fresh))
    return last_id + len(fresh)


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
    # A track may be missing for twice as long as it was followed.
    alive &= unseen <= np.where(records.id > 0, 2 * (records.last_seen - records.born), TENTATIVE_TIME)
    largest = np.array([config.segmentation.max_width, config.segmentation.max_length])
    alive &= (2 * np.sort(now.mean[:, HALVES]) < LEEWAY * largest).all(1)
    return alive & (np.abs(velocities(now.mean)) < LEEWAY * settings.max_speed)
