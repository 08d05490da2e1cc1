"""Every return of a result's message, and the track that it is on."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from superellipse_tracker.arrays import Array, transformed
from superellipse_tracker.result import Result
from superellipse_tracker.sensors.placing import decode
from superellipse_tracker.track import Track
from superellipse_tracker.tracking.boxes import Box, SweptPoints, swept
from superellipse_tracker.tracking.labels import Label


class Points(NamedTuple):
    local: Array  # (N, 3) in the sensor's frame, as they were measured
    rows: Array  # their indices in the message
    times: Array | None  # as the message states them
    swept: SweptPoints  # in the result's frame


def points_of(result: Result) -> Points:
    returns = decode(result.message)
    rows = np.zeros(0, int) if returns.real is None else np.flatnonzero(returns.real)
    local = returns.points if result.mount is None else transformed(returns.points, result.mount)
    times = returns.times if result.config.sensor.use_point_times else None
    placed = swept(transformed(local, result.sensor_pose), times, result.sensor, result.sweep)
    return Points(local, rows, returns.times, placed)


def owners_of(points: Points, tracks: Sequence[Track], result: Result) -> Array:
    """Each one's track id, or 0. What the tracker thinned out or took for ground goes by the boxes.

    Where boxes overlap, the smaller has the point. A wall stays whole, however near something is.
    """
    claims, owners = result.claims(), np.zeros(len(points.rows), np.int64)
    for track in sorted(tracks, key=lambda track: -track.length * track.width):
        owners[points.swept.within(Box.of(track), result.config.segmentation)] = track.id
    claimed = np.isin(claims, [track.id for track in tracks])
    owners[claimed] = claims[claimed]
    owners[claims == Label.BACKGROUND] = 0
    return owners
