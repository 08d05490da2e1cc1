"""KITTI's tracklets as CVAT and Datumaro read them, which is not as KITTI's own tools do.

Both take a pose for a box's middle rather than its base, and `l` for its extent along z. Datumaro takes
`h` for the extent along x and `w` for that along y; the fork of it in CVAT has those two the other way round.
"""

from __future__ import annotations

import io
import math
import zipfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import TextIO

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.classes import CLASSES, UNKNOWN
from superellipse_tracker.replay.exports.base import Export
from superellipse_tracker.replay.exports.manifest import MACHINE_MADE, README
from superellipse_tracker.replay.exports.scans import Cuboid, LabelledScan, is_scenery
from superellipse_tracker.replay.outputs.pcd import pcd_header
from superellipse_tracker.sensing.intake import Warn

TRACKLETS, FRAME_LIST, FOR_CVAT, CLOUDS = (
    "tracklet_labels.xml",
    "frame_list.txt",
    "cvat.zip",
    "velodyne_points/data",
)
NAMES = dict(zip(CLASSES, ("Pedestrian", "Cyclist", "Car", "Truck", "Robot", "Misc")))
ROW = np.dtype(
    [("frame", int), ("kind", int), ("scenery", bool), ("seen", bool), ("size", float, 3), ("pose", float, 6)]
)
LABELLED, VISIBLE, HIDDEN, IN_VIEW, OUT_OF_VIEW = 2, 0, 2, 0, 2  # KITTI's state, occlusions and truncations


class KittiRaw(Export):
    name = "kitti_raw"
    folders = (CLOUDS,)
    files = (TRACKLETS, FRAME_LIST, FOR_CVAT)
    digits = 10
    text = f"""\
velodyne_points/data/  x, y, z and intensity
tracklet_labels.xml    for Datumaro: h, w and l are a box's length, width and height, about its middle
cvat.zip               the same for CVAT, which has h and w the other way round

In CVAT, make a task of the .pcd files with the labels {", ".join(NAMES.values())}.
Then upload cvat.zip as its annotations, in "Kitti Raw Format 1.0".
"""

    def __init__(self, folder: Path, warn: Warn) -> None:
        super().__init__(folder, warn)
        self._notes = folder / "tracks"  # a file for each, so that memory does not grow with the scans
        self._notes.mkdir()

    def write_scan(self, name: str, scan: LabelledScan) -> None:
        top = pcd_header(("x", "y", "z", "intensity"), 4, len(scan.points))
        (self.folder / CLOUDS / f"{name}.pcd").write_bytes(top + scan.points.tobytes())
        self.append(FRAME_LIST, f"{self.count} {name}")
        for cuboid in scan.cuboids:
            with (self._notes / str(cuboid.track.id)).open("ab") as file:
                file.write(_row(self.count, cuboid).tobytes())

    def write_rest(self) -> None:
        noted = sorted(self._notes.iterdir(), key=lambda path: int(path.name))
        objects = [path for path in noted if _is_an_object(np.fromfile(path, ROW))]
        with (self.folder / TRACKLETS).open("w") as file:
            _write_tracklets(file, objects, "hwl")
        with zipfile.ZipFile(self.folder / FOR_CVAT, "w", zipfile.ZIP_DEFLATED) as archive:
            with io.TextIOWrapper(archive.open(TRACKLETS, "w", force_zip64=True)) as file:
                _write_tracklets(file, objects, "whl")
            archive.write(self.folder / FRAME_LIST, FRAME_LIST)
            archive.writestr(README, f"{MACHINE_MADE}\n")
        for path in noted:
            path.unlink()
        self._notes.rmdir()


def _row(frame: int, cuboid: Cuboid) -> Array:
    track, turn = cuboid.track, cuboid.pose
    # CVAT turns a box about x, then about its new y, then about its new z.
    pitch = math.asin(min(max(turn[0, 2], -1), 1))
    angles = math.atan2(-turn[1, 2], turn[2, 2]), pitch, math.atan2(-turn[0, 1], turn[0, 0])
    facts = frame, CLASSES.index(track.class_name), is_scenery(track), cuboid.returns > 0
    return np.array([(*facts, cuboid.size, (*turn[:3, 3], *angles))], ROW)


def _kind(rows: Array) -> int:
    return Counter(rows["kind"].tolist()).most_common(1)[0][0]


def _is_an_object(rows: Array) -> bool:
    """It had a class for most of its life, or moved for most of it."""
    return bool(rows["seen"].any() and (_kind(rows) != UNKNOWN or rows["scenery"].mean() < 0.5))


def _write_tracklets(file: TextIO, notes: list[Path], size_tags: str) -> None:
    """Boost's archives describe each type where it first appears."""
    file.write('<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n<!DOCTYPE boost_serialization>\n')
    file.write('<boost_serialization signature="serialization::archive" version="9">\n')
    file.write(f"<tracklets{_type(0, 0, True)}>{_tags(count=len(notes), item_version=1)}\n")
    for index, path in enumerate(notes):
        rows, is_first = np.fromfile(path, ROW), index == 0
        size = dict(zip(size_tags, np.median(rows["size"][rows["seen"]], axis=0).round(4).tolist()))
        first, last = rows["frame"][[0, -1]].tolist()
        about = _tags(
            objectType=NAMES[CLASSES[_kind(rows)]], **{tag: size[tag] for tag in "hwl"}, first_frame=first
        )
        file.write(f"<item{_type(1, 1, is_first)}>{about}\n")
        file.write(f"<poses{_type(2, 0, is_first)}>{_tags(count=last - first + 1, item_version=2)}\n")
        for number, pose in enumerate(_poses(rows)):
            file.write(f"<item{_type(3, 2, is_first and number == 0)}>{pose}</item>\n")
        file.write(f"</poses>{_tags(finished=1)}</item>\n")
    file.write("</tracklets>\n</boost_serialization>\n")


def _poses(rows: Array) -> Iterator[str]:
    """A tracklet has no gaps, so a scan in which it was not reported has it out of view."""
    for frame in range(rows["frame"][0], rows["frame"][-1] + 1):
        row = rows[np.searchsorted(rows["frame"], frame, "right") - 1]
        yield _tags(
            **dict(zip(("tx", "ty", "tz", "rx", "ry", "rz"), row["pose"].round(5).tolist())),
            state=LABELLED,
            occlusion=VISIBLE if row["seen"] else HIDDEN,
            occlusion_kf=1,
            truncation=IN_VIEW if row["frame"] == frame else OUT_OF_VIEW,
            **dict.fromkeys(
                ("amt_occlusion", "amt_occlusion_kf", "amt_border_l", "amt_border_r", "amt_border_kf"), -1
            ),
        )


def _type(number: int, version: int, is_first: bool) -> str:
    return f' class_id="{number}" tracking_level="0" version="{version}"' if is_first else ""


def _tags(**values: object) -> str:
    return "".join(f"<{tag}>{value}</{tag}>" for tag, value in values.items())
