"""A ray-cast Lidar, planar or with many beams."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from superellipse_tracker.arrays import Array, transformed, wrap
from superellipse_tracker.scan import SECOND, Scan
from superellipse_tracker.tools.simulation.world import Lidar, Scene

EPOCH = 1_700_000_000 * SECOND  # the stamp of a scene's first sweep
SECTORS = 40  # a sweep that takes time is cast as this many instants


@dataclass(frozen=True, eq=False)
class Sweep:
    lidar: Lidar
    time: float
    pose: Array  # (4, 4) of the sensor
    ranges: Array  # (rows, beams) horizontal, m; inf for no return
    hits: Array  # (rows, beams) the body's index; -1 for the ground or nothing

    @property
    def stamp_ns(self) -> int:
        return EPOCH + round(self.time * SECOND)

    @property
    def delays(self) -> Array:
        return np.linspace(0, self.lidar.sweep_time, self.ranges.shape[1], endpoint=False)

    def points(self, ranges: Array) -> Array:
        """(rows, beams, 3) in the sensor's frame."""
        level = ranges * np.exp(1j * self.lidar.bearings)
        return np.stack([level.real, level.imag, ranges * _climbs(self.lidar)], axis=-1)

    def scan(self) -> Scan:
        """As the tracker takes it. The sensor's own motion within the sweep is not undone."""
        hit = np.isfinite(self.ranges)
        ends = self.points(np.where(hit, self.ranges, self.lidar.max_range))
        ends = transformed(ends.reshape(-1, 3), self.pose).reshape(ends.shape)
        times = np.broadcast_to(self.delays, hit.shape)[hit] if self.lidar.sweep_time else None
        misses = None if self.lidar.elevations else ends[~hit]
        return Scan(self.stamp_ns, ends[hit], self.pose, misses, times)


def sensor_pose(scene: Scene, time: float) -> Array:
    place, yaw = scene.sensor(time)
    pose = np.eye(4)
    pose[:2, :2] = [[np.cos(yaw), -np.sin(yaw)], [np.sin(yaw), np.cos(yaw)]]
    pose[:3, 3] = place.real, place.imag, scene.slope * place.real + scene.lidar.height
    return pose


def sweeps(scene: Scene, seed: int = 0) -> Iterator[Sweep]:
    rng = np.random.default_rng(seed)
    return (sweep(scene, float(time), rng) for time in scene.times)


def sweep(scene: Scene, time: float, rng: np.random.Generator) -> Sweep:
    lidar = scene.lidar
    bearings = rng.normal(lidar.bearings, np.radians(lidar.bearing_std))
    sectors = np.array_split(bearings, SECTORS if lidar.sweep_time else 1)
    casts = [
        _cast(scene, time + (i + 0.5) / len(sectors) * lidar.sweep_time, sector)
        for i, sector in enumerate(sectors)
    ]
    ranges, hits = (np.concatenate(parts, axis=1) for parts in zip(*casts))
    ranges += rng.normal(0, lidar.range_std, ranges.shape)
    if lidar.specks:
        drops = np.where(
            rng.random(ranges.shape) < lidar.specks, 1 + rng.exponential(6, ranges.shape), np.inf
        )
        ranges, hits = np.minimum(ranges, drops), np.where(drops < ranges, -1, hits)
    beyond = ranges > lidar.max_range
    ranges[beyond], hits[beyond] = np.inf, -1
    return Sweep(lidar, time, sensor_pose(scene, time), ranges, hits)


def _climbs(lidar: Lidar) -> Array:
    return np.tan(np.radians(lidar.elevations or (0.0,)))[:, None]


def _cast(scene: Scene, time: float, bearings: Array) -> tuple[Array, Array]:
    origin, yaw = scene.sensor(time)
    bearings, height = bearings + yaw, scene.lidar.height
    rays = np.exp(1j * bearings)
    climbs = _climbs(scene.lidar) - scene.slope * rays.real + 1e-12  # relative to the ground
    ranges = np.where(climbs < 0, -height / climbs, np.inf)
    hits = np.full(ranges.shape, -1)
    prisms = [
        (n, *body.path(time), *prism) for n, body in enumerate(scene.bodies) for prism in body.prisms(time)
    ]
    for index, place, heading, outline, heights in prisms:
        corners = outline * np.exp(1j * heading) + place - origin
        middle = np.angle(corners.mean())
        spread, offsets = wrap(np.angle(corners) - middle), wrap(bearings - middle)
        beams = np.flatnonzero((offsets >= spread.min()) & (offsets <= spread.max()))
        near, far = _crossings(corners, rays[beams])
        base, top = ((level - height) / climbs[:, beams] for level in heights)
        entry = np.maximum(near, np.minimum(base, top))
        struck = (entry <= np.minimum(far, np.maximum(base, top))) & (entry < ranges[:, beams])
        ranges[:, beams] = np.where(struck, entry, ranges[:, beams])
        hits[:, beams] = np.where(struck, index, hits[:, beams])
    return ranges, hits


def _crossings(corners: Array, rays: Array) -> tuple[Array, Array]:
    """Where each ray from the origin first enters and last leaves a polygon."""
    starts = corners * rays.conj()[:, None]
    ends = np.roll(starts, -1, axis=1)
    crosses = (starts.imag > 0) != (ends.imag > 0)
    share = starts.imag / np.where(crosses, starts.imag - ends.imag, 1)
    reach = starts.real + share * (ends.real - starts.real)
    crosses &= reach > 0
    return np.where(crosses, reach, np.inf).min(1), np.where(crosses, reach, -np.inf).max(1)
