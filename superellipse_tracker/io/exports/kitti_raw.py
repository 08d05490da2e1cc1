"""KITTI's tracklets as Datumaro reads them, which is not as KITTI's own tools do; and the same for CVAT.

Datumaro takes a pose for a box's middle rather than its base, and `h`, `w` and `l` for its extents along
x, y and z.
"""

from __future__ import annotations

import shutil
from pathlib import Path
from typing import TextIO

from superellipse_tracker.io.exports.base import Export
from superellipse_tracker.io.exports.cvat import write_for_cvat
from superellipse_tracker.io.exports.scans import LabelledScan
from superellipse_tracker.io.exports.tracklets import LABELS, Sighting, Tracklet, note, tracklets_in
from superellipse_tracker.io.outputs.pcd import pcd_header
from superellipse_tracker.sensors.intake import Warn

TRACKLETS, FRAME_LIST, FOR_CVAT = "tracklet_labels.xml", "frame_list.txt", "cvat.zip"
CLOUDS = "velodyne_points/data"
LABELLED, VISIBLE, HIDDEN, IN_VIEW, OUT_OF_VIEW = 2, 0, 2, 0, 2  # KITTI's state, occlusions and truncations


class KittiRaw(Export):
    name = "kitti_raw"
    folders = (CLOUDS,)
    files = (TRACKLETS, FRAME_LIST, FOR_CVAT)
    digits = 10
    text = f"""\
velodyne_points/data/  x, y, z and intensity
tracklet_labels.xml    for Datumaro: h, w and l are a box's length, width and height, about its middle
cvat.zip               the same as tracks for CVAT

In CVAT, make a task of the .pcd files with the labels {", ".join(LABELS)}.
Then upload cvat.zip as its annotations, in "Datumaro 3D 1.0".
"""

    def __init__(self, folder: Path, warn: Warn) -> None:
        super().__init__(folder, warn)
        self._notes = folder / "tracks"
        self._notes.mkdir()

    def write_scan(self, name: str, scan: LabelledScan) -> None:
        top = pcd_header(("x", "y", "z", "intensity"), 4, len(scan.points))
        (self.folder / CLOUDS / f"{name}.pcd").write_bytes(top + scan.points.tobytes())
        self.append(FRAME_LIST, f"{self.count} {name}")
        for cuboid in scan.cuboids:
            note(self._notes, self.count, cuboid)

    def write_rest(self) -> None:
        tracklets = tracklets_in(self._notes)
        with (self.folder / TRACKLETS).open("w") as file:
            _write_tracklets(file, tracklets)
        write_for_cvat(self.folder / FOR_CVAT, tracklets, list(map(self.name_of, range(self.count))))
        shutil.rmtree(self._notes)


def _write_tracklets(file: TextIO, tracklets: list[Tracklet]) -> None:
    """Boost's archives describe each type where it first appears."""
    file.write('<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n<!DOCTYPE boost_serialization>\n')
    file.write('<boost_serialization signature="serialization::archive" version="9">\n')
    file.write(f"<tracklets{_type(0, 0, True)}>{_tags(count=len(tracklets), item_version=1)}\n")
    for index, tracklet in enumerate(tracklets):
        poses, is_first = tracklet.poses(), index == 0
        about = _tags(
            objectType=tracklet.label, **dict(zip("hwl", tracklet.size)), first_frame=tracklet.first
        )
        file.write(f"<item{_type(1, 1, is_first)}>{about}\n")
        file.write(f"<poses{_type(2, 0, is_first)}>{_tags(count=len(poses), item_version=2)}\n")
        for number, sighting in enumerate(poses):
            file.write(f"<item{_type(3, 2, is_first and number == 0)}>{_pose(sighting)}</item>\n")
        file.write(f"</poses>{_tags(finished=1)}</item>\n")
    file.write("</tracklets>\n</boost_serialization>\n")


def _pose(sighting: Sighting) -> str:
    """A tracklet has no gaps, so a scan in which it was not reported has it out of view."""
    return _tags(
        **dict(zip(("tx", "ty", "tz", "rx", "ry", "rz"), sighting.pose)),
        state=LABELLED,
        occlusion=VISIBLE if sighting.has_returns else HIDDEN,
        occlusion_kf=1,
        truncation=IN_VIEW if sighting.is_reported else OUT_OF_VIEW,
        **dict.fromkeys(
            ("amt_occlusion", "amt_occlusion_kf", "amt_border_l", "amt_border_r", "amt_border_kf"), -1
        ),
    )


def _type(number: int, version: int, is_first: bool) -> str:
    return f' class_id="{number}" tracking_level="0" version="{version}"' if is_first else ""


def _tags(**values: object) -> str:
    return "".join(f"<{tag}>{value}</{tag}>" for tag, value in values.items())
