"""From a scan to its columns, clusters and free space."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.config import Config
from superellipse_tracker.scan import Scan
from superellipse_tracker.segmentation import clusters, ground
from superellipse_tracker.segmentation.columns import Columns, cloud_columns, planar_columns
from superellipse_tracker.segmentation.rays import TURN, Rays, cloud_step, planar_step
from superellipse_tracker.segmentation.view import View

IGNORED, GROUND = -1, -2


@dataclass
class Segments:
    """One scan, made ready for association."""

    time: float  # s, on the tracker's own clock
    sensor: complex
    step: float  # rad between beams
    planar: bool
    view: View
    columns: Columns
    delays: Array  # s from `time` to each column
    clusters: Array  # of each column
    close: Array  # whether it may be the sensor's own vehicle; each such column is a cluster
    open_sides: Array  # (N, 2) whether the beams clockwise and anticlockwise of it got past
    members: Array  # of each of the scan's points: its column, or IGNORED or GROUND

    @property
    def points(self) -> Array:
        """The columns' places in the tracking frame."""
        return self.columns.point + self.sensor

    @property
    def levels(self) -> Array:
        return self.columns.middle + self.view.origin[2]


def segment(scan: Scan, time: float, config: Config) -> Segments:
    rays = Rays.of(scan.points, scan)
    misses = None if scan.misses is None else Rays.of(scan.misses, scan)
    planar = misses is not None or rays.is_planar()
    if planar:
        step = planar_step((rays if misses is None else rays.joined(misses)).bearing)
    else:
        step = cloud_step(rays)
    view, sectors = View(scan.sensor_pose[:3, 3], rays, misses, step, planar), round(TURN / step)

    wanted = (rays.range >= config.sensor.min_range) & (rays.range <= config.sensor.max_range)
    members = np.full(len(scan.points), IGNORED)
    rays = rays[np.flatnonzero(wanted)]
    if not planar and len(rays):
        rays, levels = _above_ground(rays, members, config)
    if planar or not len(rays):
        columns, members[rays.source] = planar_columns(rays, sectors)
    else:
        columns, members[rays.source] = cloud_columns(rays, levels, sectors, config.segmentation)

    timed = scan.times is not None and config.sensor.use_point_times
    delays = scan.times[columns.source] if timed else np.zeros(len(columns))  # type: ignore[index]
    close = (columns.range < config.sensor.body_radius) & (not planar)
    labels = np.zeros(len(columns), int)
    labels[~close] = clusters.cluster(columns[~close], config.segmentation.cluster_gap, step, planar)
    labels[close] = labels.max(initial=0) + 1 + np.arange(close.sum())
    sides = _open_sides(columns, view, sectors, config)
    return Segments(time, scan.sensor, step, planar, view, columns, delays, labels, close, sides, members)


def _above_ground(rays: Rays, members: Array, config: Config) -> tuple[Rays, Array]:
    """The returns that may belong to objects, and the ground's z under each."""
    settings = config.segmentation
    levels, found = ground.ground_levels(rays, settings.ground_clearance)
    on_ground = (rays.z < levels + settings.ground_clearance) & (found and settings.remove_ground)
    members[rays.source[on_ground]] = GROUND
    kept = np.flatnonzero(~on_ground & (rays.z < levels + 1.25 * settings.max_height))
    return rays[kept], levels[kept]


def _open_sides(columns: Columns, view: View, sectors: int, config: Config) -> Array:
    """A side is closed by something tall enough that is nearer or touches, or by the view's end."""
    gap, step = config.segmentation.cluster_gap, TURN / sectors
    stride = 2 * (config.sensor.max_range + gap)
    keys = columns.sector * stride + columns.range
    # Angles lie within ±2, so this running maximum starts afresh in each sector.
    tops = np.arctan2(columns.base + columns.height, columns.range)
    skyline = np.maximum.accumulate(columns.sector * 4 + tops)
    sight = np.arctan2(columns.middle, columns.range) - 1e-6
    sides = np.empty((len(columns), 2), bool)
    for side, sign in enumerate((-1, 1)):
        sides[:, side] = view.covers(columns.bearing + sign * 3 * step)
        for offset in (sign, 2 * sign):
            sector = (columns.sector + offset) % sectors
            before = np.searchsorted(keys, sector * stride + columns.range + gap / 2) - 1
            sides[:, side] &= (before < 0) | (skyline[before] < sector * 4 + sight)
    inside = columns.range < config.sensor.max_range - gap
    return sides & inside[:, None]
