"""The sensor's own motion, kept free of the jumps that localisation makes."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from superellipse_tracker.arrays import Array, transformed, wrap
from superellipse_tracker.config import Config
from superellipse_tracker.filters.base import STATE_SIZE, VX, YAW, Estimates, X
from superellipse_tracker.scan import Scan

HARDEST_BRAKING = 10.0  # m/s^2
HARDEST_STEERING = 15.0  # rad/s^2
YAW_NOISE = 0.03  # rad
LARGEST_MENDED = (10.0, 0.5)  # drifts, rad; after a larger jump the sensor may really be elsewhere
SWEEP = 0.05  # s; how far off a point's time may be where the scan gives none


class Odometry:
    """Tracking runs in a frame of its own, which moves with the tracking frame's jumps."""

    def __init__(self, config: Config) -> None:
        self._drift, self._top_speed = config.sensor.drift, 2 * config.tracking.max_speed
        self._mend = np.eye(4)  # from the tracking frame to the steady one
        self._pose: Array | None = None  # x, y, z, yaw in the steady frame
        self._rates: list[Array] = []  # the believed one; after a jump also the refused one

    def follow(self, scan: Scan, elapsed: float) -> Scan | None:
        """The scan in the steady frame; None if the jump is too large to mend."""
        scan, before = _moved(scan, self._mend), self._pose
        self._pose = np.append(scan.sensor_pose[:3, 3], scan.sensor_yaw)
        if before is None:
            return scan
        step = self._pose - before
        step[3] = wrap(step[3])
        if not self._rates:
            self._rates = [step / elapsed]
            return scan if np.linalg.norm(step[:3]) <= self._top_speed * elapsed + self._drift else None
        if any(self._is_plausible(step - rate * elapsed, elapsed) for rate in self._rates):
            self._rates = [step / elapsed]
            return scan
        jump = step - self._rates[0] * elapsed
        if np.linalg.norm(jump[:3]) > LARGEST_MENDED[0] * self._drift or abs(jump[3]) > LARGEST_MENDED[1]:
            return None
        back = np.eye(4)
        back[:2, :2] = [[np.cos(jump[3]), np.sin(jump[3])], [-np.sin(jump[3]), np.cos(jump[3])]]
        back[:3, 3] = self._pose[:3] - jump[:3] - back[:3, :3] @ self._pose[:3]
        self._mend, self._pose = back @ self._mend, self._pose - jump
        self._rates = [self._rates[0], step / elapsed]
        return _moved(scan, back)

    def smear(self, scan: Scan) -> float:
        """How far, in rad, the sensor's turning may have misplaced the scan's bearings."""
        return SWEEP * abs(self._rates[0][3]) if self._rates and scan.times is None else 0.0

    def restore(self, estimates: Estimates, base: Array) -> tuple[Estimates, Array]:
        """Estimates, and heights of bases, back in the tracking frame."""
        turn, shift = np.eye(STATE_SIZE), np.zeros(STATE_SIZE)
        turn[X : X + 2, X : X + 2] = turn[VX : VX + 2, VX : VX + 2] = self._mend[:2, :2].T
        shift[X : X + 2], shift[YAW] = self._mend[:2, 3], np.arctan2(self._mend[1, 0], self._mend[0, 0])
        mean, covariance = (estimates.mean - shift) @ turn.T, turn @ estimates.covariance @ turn.T
        return replace(estimates, mean=mean, covariance=covariance), base - self._mend[2, 3]

    def _is_plausible(self, surprise: Array, elapsed: float) -> bool:
        return bool(
            np.linalg.norm(surprise[:3]) <= self._drift + HARDEST_BRAKING * elapsed**2
            and abs(surprise[3]) <= YAW_NOISE + HARDEST_STEERING * elapsed**2
        )


def _moved(scan: Scan, transform: Array) -> Scan:
    if (transform == np.eye(4)).all():
        return scan
    points = transformed(scan.points, transform)
    misses = None if scan.misses is None else transformed(scan.misses, transform)
    return replace(scan, points=points, misses=misses, sensor_pose=transform @ scan.sensor_pose)
