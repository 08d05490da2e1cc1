"""From a Lidar message to a `Scan` in the tracking frame."""

from __future__ import annotations

from typing import Any

from superellipse_tracker.arrays import transformed
from superellipse_tracker.scan import SECOND, Scan
from superellipse_tracker.sensing.cloud import decode_cloud
from superellipse_tracker.sensing.laser import decode_laser
from superellipse_tracker.sensing.returns import Returns
from superellipse_tracker.sensing.transforms import Transforms


def decode(message: Any) -> Returns:
    return decode_laser(message) if hasattr(message, "ranges") else decode_cloud(message)


def place(returns: Returns, stamp: int, transforms: Transforms, frame: str, source: str, sensor: str) -> Scan:
    """Each point is placed by the pose of its frame, `source`, at the point's own time."""
    pose = transforms.lookup(frame, source, stamp)
    sensor_pose = pose if sensor == source else transforms.lookup(frame, sensor, stamp)
    if returns.times is None or not len(returns.times):
        points = transformed(returns.points, pose)
    else:
        ends = returns.times.min(), returns.times.max()
        first, last = (transforms.lookup(frame, source, stamp + round(t * SECOND)) for t in ends)
        share = (returns.times - ends[0]) / max(ends[1] - ends[0], 1e-9)
        # Within a sweep the sensor turns so little that the chord stands for the arc.
        points = transformed(returns.points, first) + share[:, None] * transformed(
            returns.points, last - first
        )
    misses = None if returns.misses is None else transformed(returns.misses, pose)
    return Scan(stamp, points, sensor_pose, misses, returns.times)
