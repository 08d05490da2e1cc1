"""A scan's returns as seen from the sensor, along the tracking frame's axes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array, Table, indices
from superellipse_tracker.scan import Scan

BUDGET = 40_000  # points of a scan that are used
NEAR = 8.0  # m; within this range, thinning goes no further
TURN = 2 * np.pi
AT_THE_SENSOR = 1e-3  # m
FAR = 1000.0  # m; beyond any Lidar
MOST_IN_A_PLANE = 30_000  # returns; many times those of the densest laser
THIN = 0.002  # m; a cloud no thicker is a planar scan
SLAB = 0.15  # m; so is one this thick, unless it lies below the sensor as bare ground does
USUAL_STEP = np.radians(0.5)
PLANAR_STEPS = np.radians([0.05, 3.0])
CLOUD_STEPS = np.radians([0.2, 1.0])  # finer columns cost time and show nothing more
RING = 0.002  # width, as a slope, of the band that holds one beam of a spinning Lidar


@dataclass
class Rays(Table):
    x: Array  # m from the sensor, float32
    y: Array
    z: Array
    range: Array  # horizontal
    bearing: Array  # 0 to a turn
    source: Array  # the point's index in the scan

    @classmethod
    def of(cls, offsets: Array, source: Array) -> Rays:
        """`offsets` are all the scan's, or only those of `source`."""
        x, y, z = offsets if len(source) == offsets.shape[1] else offsets.take(source, axis=1)
        return cls(x, y, z, *kernels.polar(x, y), source)


def from_sensor(points: Array, scan: Scan) -> tuple[Array, Array, Array]:
    """The points' offsets (3, N), the squares of their level ranges, and their ranges in space.

    Both of those are 0 for a point that is not finite, or at the sensor itself.
    """
    return kernels.offsets_from(points, scan.sensor_pose[:3, 3], AT_THE_SENSOR, FAR)


def rays_of(points: Array, scan: Scan) -> Rays:
    offsets, squares, _ = from_sensor(points, scan)
    return Rays.of(offsets, indices(squares > 0))


def thinned(offsets: Array, squares: Array) -> Array:
    """The indices of about BUDGET points: all far ones, and fewer of the near ones.

    Each point's lot comes from its coordinates, so that the order of the points does not matter.
    """
    return kernels.thinned(offsets, squares, BUDGET, NEAR)


def is_planar(rays: Rays) -> bool:
    """Whether all lie in one level plane, or in a tilted one through the sensor."""
    top = rays.z.max(initial=-np.inf)
    if len(rays) < 3 or top - rays.z.min() < (SLAB if top > 0 else THIN):
        return True
    if len(rays) > MOST_IN_A_PLANE:
        return False
    points = np.array([part[:: 1 + len(rays) // 500] for part in (rays.x, rays.y, rays.z)], float)
    return bool(np.linalg.eigvalsh(points @ points.T)[0] < THIN**2 * points.shape[1])


def planar_step(bearings: Array) -> float:
    """The angle between neighbouring beams."""
    gaps = np.diff(np.sort(bearings))
    gaps = gaps[gaps > 1e-4]
    return float(np.clip(np.median(gaps), *PLANAR_STEPS)) if len(gaps) > 4 else USUAL_STEP


def cloud_step(offsets: Array, squares: Array) -> float:
    """The same for a 3D cloud, from its fullest ring, wherever its points stand in the message."""
    real = indices(squares > 0)
    rings = (np.clip(offsets[2, real] / np.sqrt(squares[real]) + 1, 0, 2) / RING).astype(np.int32)
    fullest = np.bincount(rings)[1:].argmax() + 1 if rings.any() else 0
    return float(np.clip(planar_step(Rays.of(offsets, real[rings == fullest]).bearing), *CLOUD_STEPS))


def bins_of(bearings: Array, count: int) -> Array:
    """Which of `count` equal sectors holds each bearing from 0 to a turn."""
    return np.minimum((bearings * (count / TURN)).astype(np.int32), count - 1)


def deskewed(offsets: Array, times: Array, twist: Array) -> Array:
    """Offsets (3, N) from where the sensor stood at the stamp, given its twist (6,) during the sweep."""
    (x, y, z), times = offsets, times.astype(np.float32)
    vx, vy, vz, roll, pitch, yaw = twist.astype(np.float32)[:, None] * times
    x, y, z = x + pitch * z, y - roll * z, z + roll * y - pitch * x  # small angles; the yaw need not be
    cos, sin = np.cos(yaw), np.sin(yaw)
    return np.array([cos * x - sin * y + vx, sin * x + cos * y + vy, z + vz])
