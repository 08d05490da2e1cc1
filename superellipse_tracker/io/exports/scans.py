"""One scan with its labels, all in the sensor's frame."""

from __future__ import annotations

import cmath
from typing import Any, NamedTuple

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.io.points import Points, owners_of, points_of
from superellipse_tracker.result import Result
from superellipse_tracker.ros.messages.foreign import UNKNOWN_HEIGHT
from superellipse_tracker.sensors import rotations
from superellipse_tracker.sensors.cloud import intensities
from superellipse_tracker.sensors.kinds import is_laser
from superellipse_tracker.track import Track


class Cuboid(NamedTuple):
    track: Track
    pose: Array  # (4, 4) of its middle; x runs along its length
    size: tuple[float, float, float]
    returns: int  # on it in this scan


class LabelledScan(NamedTuple):
    points: Array  # (N, 4) float32: x, y, z and intensity, in the message's order
    times: Array | None
    owners: Array  # each one's track id, or 0
    moving: Array  # whether each is on something that moves
    cuboids: list[Cuboid]


def is_scenery(track: Track) -> bool:
    return track.class_name == "unknown" and not (track.moving or track.heading_known)


def labelled_scan(result: Result) -> LabelledScan:
    points = points_of(result)
    owners = owners_of(points, [track for track in result.tracks if not is_scenery(track)], result)
    table = np.column_stack([points.local, _intensities(result.message, points.rows)]).astype("<f4")
    taken = np.flatnonzero(owners)
    cuboids = [_cuboid(track, taken[owners[taken] == track.id], points, result) for track in result.tracks]
    return LabelledScan(table, points.times, owners, np.isin(points.rows, result.moving_returns()), cuboids)


def _intensities(message: Any, rows: Array) -> Array:
    """0 where the message has none."""
    if is_laser(message):
        values = np.asarray(message.intensities) if len(message.intensities) == len(message.ranges) else None
    else:
        values = intensities(message) if len(rows) else None
    return np.zeros(len(rows)) if values is None else values[rows]


def _cuboid(track: Track, own: Array, points: Points, result: Result) -> Cuboid:
    """The points stay as they were measured, so it goes to where the sweep met it."""
    delay = float(np.median(points.swept.delays[own])) if len(own) else 0.0
    centre, yaw = (
        complex(track.x, track.y) + complex(track.vx, track.vy) * delay,
        track.yaw + track.yaw_rate * delay,
    )
    if result.sweep.reading != "none":
        velocity, yaw_rate = result.sweep.twist
        centre = result.sensor + (centre - result.sensor - velocity * delay) * cmath.exp(
            -1j * yaw_rate * delay
        )
        yaw -= yaw_rate * delay
    height = track.height or UNKNOWN_HEIGHT
    pose = rotations.matrix(
        rotations.from_euler(centre.real, centre.imag, track.z + track.height / 2, yaw, 0, 0)
    )
    return Cuboid(
        track, rotations.inverse(result.sensor_pose) @ pose, (track.length, track.width, height), len(own)
    )
