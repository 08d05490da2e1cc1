"""Track and TrackArray."""

from __future__ import annotations

from typing import Any

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.result import Result
from superellipse_tracker.ros.messages.common import Make, header, point, pose, time
from superellipse_tracker.scan import SECOND
from superellipse_tracker.track import Track, contours

VERTICES = 32  # each costs rclpy microseconds; these stay within 1% of the contour
PLANAR_AXES = np.ix_([0, 1, 5], [0, 1, 5])  # x, y and yaw among ROS's six
COPIED = (
    *("id", "length", "width", "length_std", "width_std", "exponent", "exponent_std", "height"),
    *("moving", "heading_known", "length_visible", "width_visible"),
)


def track_array(make: Make, result: Result) -> Any:
    top = header(make, result.stamp_ns, result.frame)
    tracks = [_track(make, *both) for both in zip(result.tracks, contours(result.tracks, VERTICES).tolist())]
    return make("superellipse_tracker/TrackArray", header=top, tracks=tracks)


def _track(make: Make, track: Track, contour: list[list[float]]) -> Any:
    twist = make(
        "geometry_msgs/Twist",
        linear=point(make, track.vx, track.vy, 0.0, "Vector3"),
        angular=point(make, 0.0, 0.0, track.yaw_rate, "Vector3"),
    )
    return make(
        "superellipse_tracker/Track",
        pose=make(
            "geometry_msgs/PoseWithCovariance",
            pose=pose(make, track.x, track.y, track.z, track.yaw),
            covariance=spatial(track.covariance[:3, :3]),
        ),
        twist=make(
            "geometry_msgs/TwistWithCovariance", twist=twist, covariance=spatial(track.covariance[3:, 3:])
        ),
        contour=[make("geometry_msgs/Point", x=x, y=y, z=track.z) for x, y in contour],
        age=time(make, round(track.age * SECOND), "Duration"),
        last_seen=time(make, track.last_seen_ns),
        **{name: getattr(track, name) for name in COPIED},
    )


def spatial(planar: Array) -> Array:
    covariance = np.zeros((6, 6))
    covariance[PLANAR_AXES] = planar
    return covariance.ravel()
