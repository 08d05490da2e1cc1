"""Each object's boxes over its life, with one size and class. They wait in files, to spare memory."""

from __future__ import annotations

import math
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.classes import CLASSES, UNKNOWN
from superellipse_tracker.io.exports.scans import Cuboid, is_scenery

LABELS = ("Pedestrian", "Cyclist", "Car", "Truck", "Robot", "Misc")  # in the order of CLASSES
ROW = np.dtype(
    [("frame", int), ("kind", int), ("scenery", bool), ("seen", bool), ("size", float, 3), ("pose", float, 6)]
)


class Tracklet(NamedTuple):
    notes: Path
    label: str
    size: list[float]  # length, width and height
    first: int  # frames
    last: int

    def poses(self) -> list[Sighting]:
        """One for each frame from its first to its last."""
        rows, frames = np.fromfile(self.notes, ROW), np.arange(self.first, self.last + 1)
        latest = rows[np.searchsorted(rows["frame"], frames, "right") - 1]
        columns = latest["pose"].round(5), latest["seen"], latest["frame"] == frames
        return list(map(Sighting, *(column.tolist() for column in columns)))


class Sighting(NamedTuple):
    pose: list[float]  # the box's middle, and its turns about x, then its new y, then its new z
    has_returns: bool
    is_reported: bool  # if not, the pose is the last one that was


def note(folder: Path, frame: int, cuboid: Cuboid) -> None:
    with (folder / str(cuboid.track.id)).open("ab") as file:
        file.write(_row(frame, cuboid).tobytes())


def tracklets_in(folder: Path) -> list[Tracklet]:
    """Of what had a class for most of its life, or moved for most of it."""
    found = []
    for path in sorted(folder.iterdir(), key=lambda path: int(path.name)):
        rows = np.fromfile(path, ROW)
        kind = Counter(rows["kind"].tolist()).most_common(1)[0][0]
        if rows["seen"].any() and (kind != UNKNOWN or rows["scenery"].mean() < 0.5):
            size = np.median(rows["size"][rows["seen"]], axis=0).round(4).tolist()
            found.append(Tracklet(path, LABELS[kind], size, *rows["frame"][[0, -1]].tolist()))
    return found


def _row(frame: int, cuboid: Cuboid) -> Array:
    track, turn = cuboid.track, cuboid.pose
    pitch = math.asin(min(max(turn[0, 2], -1), 1))
    angles = math.atan2(-turn[1, 2], turn[2, 2]), pitch, math.atan2(-turn[0, 1], turn[0, 0])
    facts = frame, CLASSES.index(track.class_name), is_scenery(track), cuboid.returns > 0
    return np.array([(*facts, cuboid.size, (*turn[:3, 3], *angles))], ROW)
