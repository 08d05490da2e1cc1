"""A scan's returns as seen from the sensor, along the tracking frame's axes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from superellipse_tracker.arrays import Array, Table
from superellipse_tracker.scan import Scan

TURN = 2 * np.pi
FAR = 1000.0  # m; beyond any Lidar
THIN = 0.002  # m; a cloud no thicker is a planar scan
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
    def of(cls, points: Array, scan: Scan) -> Rays:
        """Leaves out points that are not finite, or at the sensor itself."""
        with np.errstate(over="ignore", invalid="ignore"):
            x, y, z = ((points[:, i] - scan.sensor_pose[i, 3]).astype(np.float32) for i in range(3))
            reach = np.sqrt(x * x + y * y)
            usable = (reach > 1e-3) & (reach < FAR) & (np.abs(z) < FAR)
            rays = cls(x, y, z, reach, np.arctan2(-y, -x) + np.float32(np.pi), np.arange(len(x)))
        return rays if usable.all() else rays[np.flatnonzero(usable)]

    def is_planar(self) -> bool:
        """Whether all lie in one level plane, or in a tilted one through the sensor."""
        if len(self) < 3 or np.ptp(self.z) < THIN:
            return True
        sample = slice(None, None, 1 + len(self) // 20_000)
        points = np.stack([self.x[sample], self.y[sample], self.z[sample]]).astype(float)
        return bool(np.linalg.eigvalsh(points @ points.T)[0] < THIN**2 * points.shape[1])


def planar_step(bearings: Array) -> float:
    """The angle between neighbouring beams."""
    gaps = np.diff(np.sort(bearings))
    gaps = gaps[gaps > 1e-4]
    return float(np.clip(np.median(gaps), *PLANAR_STEPS)) if len(gaps) > 4 else USUAL_STEP


def cloud_step(rays: Rays) -> float:
    """The same for a 3D cloud, from its fullest ring, wherever its points stand in the message."""
    rings = (np.clip(rays.z / rays.range + 1, 0, 2) / RING).astype(np.int32)
    fullest = np.bincount(rings)[1:].argmax() + 1 if rings.any() else 0
    return float(np.clip(planar_step(rays.bearing[rings == fullest]), *CLOUD_STEPS))


def bins_of(bearings: Array, count: int) -> Array:
    """Which of `count` equal sectors holds each bearing from 0 to a turn."""
    return np.minimum((bearings * (count / TURN)).astype(np.int32), count - 1)
