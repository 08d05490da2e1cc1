"""From a scan to its columns, clusters and free space."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.config import Config
from superellipse_tracker.scan import Scan
from superellipse_tracker.segmentation import clusters, ground
from superellipse_tracker.segmentation.columns import Columns, cloud_columns, planar_columns
from superellipse_tracker.segmentation.rays import (
    BUDGET,
    TURN,
    Rays,
    cloud_step,
    from_sensor,
    is_planar,
    planar_step,
    rays_of,
    thinned,
)
from superellipse_tracker.segmentation.skyline import Skyline
from superellipse_tracker.segmentation.view import View

STUBBLE = 1.6  # ground clearances
IGNORED, GROUND, SKIPPED = -1, -2, -3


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
    doubtful: Array  # whether it may be grass or the sensor's own vehicle; each is a cluster alone
    skyline: Skyline
    members: Array  # of each of the scan's points: its column, or IGNORED, GROUND or SKIPPED

    @cached_property
    def points(self) -> Array:
        """The columns' places in the tracking frame."""
        return self.columns.point + self.sensor

    @cached_property
    def levels(self) -> Array:
        return self.columns.middle + self.view.origin[2]


def segment(scan: Scan, time: float, config: Config, known_step: float = 0.0) -> Segments:
    """`known_step` saves measuring a 3D Lidar's beam step again."""
    offsets, squares = from_sensor(scan.points, scan)
    rays = Rays.of(offsets, thinned(offsets, squares) if len(squares) > BUDGET else np.flatnonzero(squares))
    misses = None if scan.misses is None else rays_of(scan.misses, scan)
    planar = misses is not None or is_planar(rays)
    if planar:
        step = planar_step((rays if misses is None else rays.joined(misses)).bearing)
    else:
        step = known_step or cloud_step(offsets, squares)
    view, sectors = View(scan.sensor_pose[:3, 3], rays, misses, step, planar), round(TURN / step)

    wanted = (rays.range >= config.sensor.min_range) & (rays.range <= config.sensor.max_range)
    members = np.full(len(scan.points), SKIPPED, np.int32)
    members[rays.source] = IGNORED
    rays = rays[np.flatnonzero(wanted)]
    if not planar and len(rays):
        rays, levels = _above_ground(rays, members, config)
    if planar or not len(rays):
        columns, members[rays.source] = planar_columns(rays, sectors)
    else:
        columns, members[rays.source] = cloud_columns(rays, levels, sectors, config.segmentation)

    timed = scan.times is not None and config.sensor.use_point_times
    delays = scan.times[columns.source] if timed else np.zeros(len(columns))  # type: ignore[index]
    stubble = columns.height < STUBBLE * config.segmentation.ground_clearance
    doubtful = ((columns.range < config.sensor.body_radius) | stubble) & (not planar)
    labels = np.zeros(len(columns), int)
    labels[~doubtful] = clusters.cluster(columns[~doubtful], config.segmentation.cluster_gap, step, planar)
    labels[doubtful] = labels.max(initial=0) + 1 + np.arange(doubtful.sum())
    sides = Skyline(columns, view, sectors, config)
    return Segments(time, scan.sensor, step, planar, view, columns, delays, labels, doubtful, sides, members)


def _above_ground(rays: Rays, members: Array, config: Config) -> tuple[Rays, Array]:
    """The returns that may belong to objects, and the ground's z under each."""
    settings = config.segmentation
    levels, found = ground.ground_levels(rays, settings.ground_clearance, settings.remove_ground)
    on_ground = (rays.z < levels + settings.ground_clearance) & found
    members[rays.source[on_ground]] = GROUND
    kept = np.flatnonzero(~on_ground & (rays.z < levels + 1.25 * settings.max_height))
    return rays[kept], levels[kept]
