"""The still scene as one cloud in a PCD file: a point for each voxel, and none of what ever moved."""

from __future__ import annotations

import sqlite3
from collections import deque
from typing import BinaryIO

import numpy as np

from superellipse_tracker.arrays import Array, voxel_keys
from superellipse_tracker.io.outputs.pcd import pcd_header
from superellipse_tracker.result import Result
from superellipse_tracker.track import Track
from superellipse_tracker.tracking.labels import Label

VOXEL = 0.3  # cluster gaps
REMEMBERED = 8  # scans whose voxels are not offered to the file again
FLOAT32_REACH = 2.0**14  # m; further out, the steps of a 32-bit number are over a millimetre


class StillCloud:
    """The voxels are kept in a scratch database, so memory does not grow with the bag."""

    def __init__(self, file: BinaryIO, database: sqlite3.Connection) -> None:
        self._file, self._database = file, database
        self._recent: deque[Array] = deque([np.zeros(0, np.int64)], maxlen=REMEMBERED)
        self._reach = 0.0  # m; the largest coordinate
        database.execute("CREATE TABLE voxels (key INTEGER PRIMARY KEY, point BLOB)")

    def add(self, result: Result) -> None:
        result, gap = result.steady(), result.config.segmentation.cluster_gap
        points, labels = result.returns()
        points = points[labels != Label.IGNORED]
        for track in result.tracks:
            if track.moving or track.heading_known:
                points = points[~_on(track, points, gap)]
        keys, first = np.unique(voxel_keys(points, VOXEL * gap), return_index=True)
        new = ~np.isin(keys, np.concatenate(self._recent))
        self._recent.append(keys)
        self._reach = max(self._reach, float(np.abs(points).max(initial=0)))
        values = np.ascontiguousarray(points[first[new]], "<f8").view("V24").ravel().tolist()
        self._database.executemany(
            "INSERT OR IGNORE INTO voxels VALUES (?, ?)", zip(keys[new].tolist(), values)
        )

    def finish(self) -> None:
        (count,) = self._database.execute("SELECT count(*) FROM voxels").fetchone()
        size = 4 if self._reach < FLOAT32_REACH else 8  # bytes; more tools read the first
        self._file.write(pcd_header("xyz", size, count))
        stored = self._database.execute("SELECT point FROM voxels")
        while rows := stored.fetchmany(10_000):
            points = np.frombuffer(b"".join(point for (point,) in rows), "<f8")
            self._file.write(points.astype(f"<f{size}").tobytes())


def _on(track: Track, points: Array, gap: float) -> Array:
    margin = max(gap, 0.3 * (track.class_name == "person"))  # a stride's reach
    body = (points[:, 0] - track.x + 1j * (points[:, 1] - track.y)) * np.exp(-1j * track.yaw)
    inside = (np.abs(body.real) < track.length / 2 + margin + 0.05 * track.speed) & (
        np.abs(body.imag) < track.width / 2 + margin
    )
    rise = points[:, 2] - track.z
    return inside & (rise < track.height + margin)
