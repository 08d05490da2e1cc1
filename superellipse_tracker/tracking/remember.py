"""What a scan leaves behind in the scene and in its sensor's model."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array, group_means, indices
from superellipse_tracker.locating.locator import Location
from superellipse_tracker.locating.skew import reading_log_likelihoods
from superellipse_tracker.locating.surfels import Surfels
from superellipse_tracker.scene.scene import KeyScan, Marks, Scene
from superellipse_tracker.scene.views import View
from superellipse_tracker.segmentation.segment import Segments
from superellipse_tracker.tracking.clues import SURE, Clues, Comparison
from superellipse_tracker.tracking.records import Records


def remember(
    scene: Scene,
    comparison: Comparison,
    surfels: Surfels,
    clues: Clues,
    owners: Array,
    background: Array,
    records: Records,
) -> None:
    segments, sensor = comparison.segments, comparison.segments.sensor
    scenery = group_means(segments.clusters, clues.settled | clues.background, len(owners))[segments.clusters]
    sensor.strays.measure(
        clues.signs[(scenery > 0.3) & ~np.append(records.moving, False)[owners] & ~segments.doubtful]
    )
    if not scene.wants_key(sensor.name, segments.time):
        return
    still = ~np.append(records.motion > 0, False)[owners] & ~segments.doubtful
    large = background & (owners < 0) & (clues.arrived < SURE)
    scene.occupancy.note(segments.points[still], large[still], segments.time)
    key = _key_scan(segments, comparison.location, surfels, owners, records, clues)
    if comparison.past and _changes_reading(segments, key, comparison.past.keys[-1]):
        scene.forget(sensor.name)
    else:
        scene.add_key(sensor.name, key, segments.planar)


def _changes_reading(segments: Segments, key: KeyScan, earlier: KeyScan) -> bool:
    """Weighs the readings of the point times by these two scans."""
    order, times = segments.sensor.order, segments.scan.times
    used = order.reading
    if times is not None and segments.delays.any() and not order.is_settled:
        found = reading_log_likelihoods(key, earlier, (times.min(), times.max()), used)
        if found is not None:
            order.weigh(found)
    return order.reading != used


def _key_scan(
    segments: Segments, location: Location, surfels: Surfels, owners: Array, records: Records, clues: Clues
) -> KeyScan:
    moves = np.append(records.motion > 0, False)[owners] | (clues.arrived == SURE)
    marked = indices(~segments.doubtful & ((owners >= 0) | ~clues.settled))
    serials = np.append(records.serial, -1)[owners[marked]]
    return KeyScan(
        segments.time,
        View(segments.image, segments.pose, segments.lift),
        float(segments.scan.sensor_pose[2, 3]),
        segments.ground,
        surfels[~moves[surfels.column]],
        segments.twist,
        location.slippage,
        Marks(segments.points[marked], segments.levels[marked], segments.columns.spread[marked], serials),
        location.slip,
        location.yaw_std,
    )
