"""From a Lidar message to a `Scan` in the tracking frame."""

from __future__ import annotations

from typing import Any

import numpy as np

from superellipse_tracker.arrays import transformed
from superellipse_tracker.scan import SECOND, Scan
from superellipse_tracker.sensors import rotations
from superellipse_tracker.sensors.cloud import decode_cloud
from superellipse_tracker.sensors.frames import Frames
from superellipse_tracker.sensors.kinds import is_laser
from superellipse_tracker.sensors.laser import decode_laser
from superellipse_tracker.sensors.returns import Returns
from superellipse_tracker.sensors.transforms import TransformTree


def decode(message: Any) -> Returns:
    return decode_laser(message) if is_laser(message) else decode_cloud(message)


def place(
    returns: Returns,
    stamp: int,
    transforms: TransformTree,
    frames: Frames,
    source: str,
    sensor: str,
    name: str,
) -> Scan:
    """The points of frame `source` are placed by its pose at the stamp; the tracker de-skews them."""
    frame = frames.working
    pose = transforms.lookup(frame, source, stamp)
    sensor_pose = pose if sensor == source else transforms.lookup(frame, sensor, stamp)
    twist = None
    if returns.times is not None and len(returns.times) and np.ptp(returns.times) > 0:
        ends = returns.times.min(), returns.times.max()
        first, last = (transforms.lookup(frame, source, stamp + round(t * SECOND)) for t in ends)
        motion = last @ rotations.inverse(first)
        shift = motion[:3] @ sensor_pose[:, 3] - sensor_pose[:3, 3]
        twist = np.append(shift, rotations.rotation_vector(motion[:3, :3])) / (ends[1] - ends[0])
    misses = None if returns.misses is None else transformed(returns.misses, pose)
    points = transformed(returns.points, pose)
    return Scan(stamp, points, sensor_pose, misses, returns.times, name, twist, frames.fixed)
