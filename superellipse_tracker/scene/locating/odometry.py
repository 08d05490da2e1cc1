"""The sensors' motion as TF tells it, kept free of the jumps that localisation makes."""

from __future__ import annotations

import cmath
from dataclasses import dataclass

from superellipse_tracker.config import Config
from superellipse_tracker.pose import Pose, Twist
from superellipse_tracker.scan import Scan

HARDEST_BRAKING = 10.0  # m/s^2
HARDEST_STEERING = 15.0  # rad/s^2
YAW_NOISE = 0.03  # rad
LARGEST_MENDED = (10.0, 0.5)  # drifts, rad; after a larger jump the sensor may really be elsewhere


@dataclass
class _Trail:
    time: float
    pose: Pose  # of the sensor, with the jumps mended
    twists: list[Twist]  # the believed one; after a jump also the refused one


class Odometry:
    def __init__(self, config: Config) -> None:
        self._drift, self._top_speed = config.sensor.drift, 2 * config.tracking.max_speed
        self._longest_gap = config.tracking.hidden_time
        self.mend = Pose()  # from the tracking frame to one without its jumps
        self._trails: dict[str, _Trail] = {}

    def follow(self, scan: Scan, time: float) -> Twist | None:
        """The sensor's twist since its last scan, in the mended frame; None after too large a jump."""
        told = Pose(scan.sensor, cmath.exp(1j * scan.sensor_yaw))
        pose, trail = self.mend.after(told), self._trails.get(scan.source)
        if trail is None or time - trail.time > self._longest_gap:
            self._trails[scan.source] = _Trail(time, pose, [])
            return Twist()
        elapsed = time - trail.time
        twist = Twist(
            (pose.origin - trail.pose.origin) / elapsed, cmath.phase(pose.turn / trail.pose.turn) / elapsed
        )
        twists = [twist]
        if not trail.twists and abs(twist.velocity) > self._top_speed + self._drift / elapsed:
            return None
        if trail.twists and not any(self._is_plausible(twist, before, elapsed) for before in trail.twists):
            believed = trail.twists[0]
            shift, turn = (abs(ours - theirs) * elapsed for ours, theirs in zip(twist, believed))
            if shift > LARGEST_MENDED[0] * self._drift or turn > LARGEST_MENDED[1]:
                return None
            step = believed.velocity * elapsed
            pose = trail.pose.moved(step.real, step.imag, believed.yaw_rate * elapsed)
            self.mend, twists = pose.after(told.inverse), [believed, twist]
        self._trails[scan.source] = _Trail(time, pose, twists)
        return twists[0]

    def _is_plausible(self, twist: Twist, before: Twist, elapsed: float) -> bool:
        return (
            abs(twist.velocity - before.velocity) <= self._drift / elapsed + HARDEST_BRAKING * elapsed
            and abs(twist.yaw_rate - before.yaw_rate) <= YAW_NOISE / elapsed + HARDEST_STEERING * elapsed
        )
