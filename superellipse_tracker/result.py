"""What became of one scan, for the node's and the replay's outputs."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from superellipse_tracker.arrays import Array, transformed
from superellipse_tracker.config import Config
from superellipse_tracker.pose import Twist
from superellipse_tracker.sensors.rotations import yaw_of
from superellipse_tracker.track import Track, moved
from superellipse_tracker.tracking.boxes import Sweep
from superellipse_tracker.tracking.labels import Label
from superellipse_tracker.tracking.lifecycle import Change


def _no_returns() -> tuple[Array, Array]:
    return np.zeros((0, 3)), np.zeros(0, np.int32)


@dataclass(frozen=True)
class Result:
    frame: str
    stamp_ns: int
    tracks: list[Track]
    sensor_pose: Array = field(default_factory=lambda: np.eye(4))
    returns: Callable[[], tuple[Array, Array]] = _no_returns  # those used, de-skewed (N, 3); and their labels
    arrival: float = 0.0  # of the message, on the intake's clock
    steadying: Array | None = None  # (4, 4) from a frame that may move to one that stays with the ground
    source: str = ""  # the sensor's name
    due: bool = True  # whether its tracks are to be given out; with several sensors, one sets the pace
    message: Any = None  # that it came from
    moving_returns: Callable[[], Array] = lambda: np.zeros(0, int)  # their indices in the message
    area: Array | None = None  # complex corners, outside which tracks were left out
    steady_frame: str = ""  # what to call the frame that `steadying` leads to
    has_odometry: bool = False  # whether TF gives the sensor's motion
    config: Config = Config()  # that it was tracked with
    sweep: Sweep = Sweep()  # along the axes of `frame`
    mount: Array | None = None  # (4, 4) from the message's frame to the sensor's, where they differ
    sensor_height: float = 0.0  # m above the ground, where the scan shows that
    is_planar: bool = False
    fellows: tuple[Array, ...] = ()  # (4, 4) poses of the other sensors, in this one's frame
    elapsed: float = 0.0  # s from a recording's first scan
    changes: tuple[Change, ...] = ()  # the tracks that started or ended here, and why
    # Of each return in the message: an id or a `Label`.
    claims: Callable[[], Array] = lambda: np.zeros(0, int)

    @property
    def sensor(self) -> complex:
        return complex(*self.sensor_pose[:2, 3])

    @property
    def sensor_yaw(self) -> float:
        return yaw_of(self.sensor_pose)

    @property
    def sensor_poses(self) -> list[Array]:
        """Its own sensor's, and then the others'."""
        return [self.sensor_pose, *(self.sensor_pose @ fellow for fellow in self.fellows)]

    @property
    def to_steady(self) -> Array:
        return np.eye(4) if self.steadying is None else self.steadying

    def placed(self, transform: Array) -> Result:
        def returns() -> tuple[Array, Array]:
            points, labels = self.returns()
            return transformed(points, transform), labels

        velocity, yaw_rate = self.sweep.twist
        turned = complex(*transform[:2, :2] @ [velocity.real, velocity.imag])
        return replace(
            self,
            sweep=self.sweep._replace(twist=Twist(turned, yaw_rate * float(np.sign(transform[2, 2])))),
            tracks=moved(self.tracks, transform),
            sensor_pose=transform @ self.sensor_pose,
            returns=returns,
        )

    def steady(self) -> Result:
        """In a frame that stays with the ground, for pictures."""
        if self.steadying is None:
            return self
        return replace(self.placed(self.steadying), frame=self.steady_frame, steadying=None)

    def obstacles(self, most: int) -> Array:
        """Up to `most` points that are neither ground nor ignored: (N, 2)."""
        points, labels = self.returns()
        points = points[labels > Label.GROUND, :2]
        return points[:: 1 + len(points) // most].copy()
