"""From a scan to its columns, clusters and range image, all about the sensor."""

from __future__ import annotations

import cmath
from dataclasses import dataclass, field

import numpy as np

from superellipse_tracker.arrays import Array, indices, some
from superellipse_tracker.config import Config
from superellipse_tracker.pose import Lift, Motion, Pose, Twist
from superellipse_tracker.scan import Scan
from superellipse_tracker.segmentation import clusters, rays
from superellipse_tracker.segmentation.bays import split_rows
from superellipse_tracker.segmentation.cells import grid_over
from superellipse_tracker.segmentation.columns import GROUND, Columns, cloud_columns, planar_columns
from superellipse_tracker.segmentation.ground import Ground, find_ground, under_everything
from superellipse_tracker.segmentation.image import RangeImage, cloud_image, planar_image
from superellipse_tracker.segmentation.people import split_groups
from superellipse_tracker.segmentation.rays import Rays
from superellipse_tracker.segmentation.skyline import Skyline, skyline_of
from superellipse_tracker.segmentation.specks import SPECK, specks
from superellipse_tracker.sensors.calibration.sensor import SensorModel
from superellipse_tracker.sensors.calibration.sweep import skew_times

GRASS = 1.6  # ground clearances
UPRIGHT = 0.2  # m from the lowest return of a column to its highest; more than on a bonnet or a windscreen


@dataclass
class Segments:
    """One scan, along the tracking frame's axes. Once it is located, `place` puts it in the scene."""

    scan: Scan
    time: float  # s, on the tracker's own clock
    twist: Twist  # that it was de-skewed by
    sensor: SensorModel
    rays: Rays
    members: Array  # of each ray: its column, or IGNORED or GROUND
    ground: Ground | None
    image: RangeImage
    columns: Columns
    noise: Array  # m, of each column's range
    delays: Array  # s from `time` to each column
    clusters: Array  # of each column
    doubtful: Array  # whether it may be grass, rain or the sensor's own vehicle; each is a cluster alone
    speck: Array  # whether it may be rain
    own: Array  # whether it is on the sensor's own vehicle
    grouped: Array  # whether its cluster is one person of a group
    skyline: Skyline
    pose: Pose = field(init=False)
    lift: Lift = field(init=False)
    points: Array = field(init=False)  # the columns' places in the scene
    levels: Array = field(init=False)  # the z of their middles there

    def __post_init__(self) -> None:
        self.step, self.planar, self.is_timed = self.sensor.step, self.sensor.planar, some(self.delays)

    def place(self, pose: Pose, lift: Lift) -> None:
        self.pose, self.lift, point = pose, lift, self.columns.point
        self.points, self.levels = pose.apply(point), self.columns.middle + lift.at(point)


def segment(scan: Scan, time: float, motion: Motion, sensor: SensorModel, config: Config) -> Segments:
    twist = motion.skew
    times = scan.times if config.sensor.use_point_times and len(scan.points) else None
    span = (0.0, 0.0) if times is None else (times.min(), times.max())
    offsets, squares, ranges = rays.from_sensor(scan.points, scan)
    on_shell = sensor.shell.holds(offsets, ranges)
    squares[on_shell] = 0
    used = rays.thinned(offsets, squares) if len(squares) > rays.BUDGET else indices(squares > 0)
    placed = offsets.take(used, axis=1)
    if times is not None and twist.any():
        placed = rays.deskewed(placed, skew_times(times[used], span, sensor.order.reading), twist)
    beams, misses = Rays.of(placed, used), None if scan.misses is None else rays.rays_of(scan.misses, scan)
    planar = misses is not None or rays.is_planar(beams)
    if planar and len(on_shell):
        shell = Rays.of(offsets.take(on_shell, axis=1), on_shell)
        misses = shell if misses is None else misses.joined(shell)
    if due := sensor.is_due(time, planar):
        everything = beams if misses is None else beams.joined(misses)
        sensor.step = rays.planar_step(everything.bearing) if planar else rays.cloud_step(offsets, squares)
        sensor.planar, sensor.measured = planar, time if len(beams) else sensor.measured

    sectors = round(rays.TURN / sensor.step)
    ground, columns, members = _columns(beams, planar, sectors, sensor, config)
    sensor.sees_ground = ground is not None
    if due:
        standing = beams[members >= 0]
        rings = 0 * standing.z if planar else np.floor(standing.z / standing.range / rays.RING)
        sensor.noise.measure(standing.range, standing.bearing, rings, sensor.step)
    image = (
        planar_image(beams, misses, sensor.step, config.segmentation.max_length)
        if planar
        else cloud_image(beams, members == GROUND, sensor.step, config.segmentation.max_length)
    )
    if due and not planar:
        sensor.ring_step = image.ring_step
    reading = "backwards" if sensor.order.reading == "backwards" else "forwards"
    delays = np.zeros(len(columns)) if times is None else skew_times(times[columns.source], span, reading)

    noise, settings = sensor.noise.at(columns.range), config.segmentation
    doubtful = np.zeros(len(columns), bool)
    speck = specks(columns, sectors, noise, settings.cluster_gap)
    if not planar:
        grass = columns.height < GRASS * settings.ground_clearance
        roof = (columns.range < config.sensor.body_radius) & (columns.spread < UPRIGHT)
        doubtful |= speck | grass | roof
    labels, grouped = _clusters(columns, doubtful, sensor, settings.cluster_gap)
    # Dark cloth sends back only some beams. Next to the sensor, specks are dense enough to cluster too.
    if some(speck):
        speck &= (np.bincount(labels)[labels] <= SPECK) | (columns.range < 2 * config.sensor.body_radius)
    back = cmath.exp(-1j * scan.sensor_yaw)
    own = sensor.body.holds(
        columns.point * back,
        labels,
        Twist(motion.twist.velocity * back, motion.twist.yaw_rate),
        motion.period,
        0.0 if planar else config.sensor.body_radius,
    )
    if some(own):
        labels[own] = labels.max() + 1 + np.arange(np.count_nonzero(own))
        labels, doubtful = _renumbered(labels), doubtful | own
    skyline = skyline_of(columns, image, sectors, config)
    return Segments(
        scan,
        time,
        Twist(complex(twist[0], twist[1]), float(twist[5])),
        sensor,
        beams,
        members,
        ground,
        image,
        columns,
        noise,
        delays,
        labels,
        doubtful,
        speck,
        own,
        grouped,
        skyline,
    )


def _columns(
    beams: Rays, planar: bool, sectors: int, sensor: SensorModel, config: Config
) -> tuple[Ground | None, Columns, Array]:
    """The ground, the columns, and what became of each beam."""
    settings, clearance = config.segmentation, config.segmentation.ground_clearance
    in_range = (beams.range >= config.sensor.min_range) & (beams.range <= config.sensor.max_range)
    if planar:
        in_range &= ~sensor.veiling.veils(beams.range, beams.bearing, sensor.step)
    if planar or not in_range.any():
        return None, *planar_columns(beams, in_range, sectors)
    grid = grid_over(beams, in_range, clearance)
    if settings.remove_ground:
        ground, levels = find_ground(beams, grid, clearance, sensor.sees_ground)
    else:
        ground, levels = None, under_everything(beams, grid, clearance)
    floor = clearance if ground else -np.inf
    return ground, *cloud_columns(beams, levels, floor, sectors, sensor.ring_step, settings)


def _clusters(columns: Columns, doubtful: Array, sensor: SensorModel, gap: float) -> tuple[Array, Array]:
    """Each column's cluster, and whether that is one person of a group."""
    if sensor.planar:  # nothing is doubtful yet
        return clusters.cluster(columns, gap, sensor.step, True), np.zeros(len(columns), bool)
    solid, labels, grouped = columns[~doubtful], np.zeros(len(columns), int), np.zeros(len(columns), bool)
    found = clusters.stacked(solid, clusters.cluster(solid, gap, sensor.step), sensor.step)
    found = split_rows(solid, found, gap, sensor.step)
    labels[~doubtful], grouped[~doubtful] = split_groups(solid, found, sensor.step, sensor.ring_step)
    labels[doubtful] = labels.max(initial=0) + 1 + np.arange(np.count_nonzero(doubtful))
    return _renumbered(labels), grouped


def _renumbered(labels: Array) -> Array:
    """From 0, without gaps."""
    return ((np.bincount(labels) > 0).cumsum() - 1).take(labels)
