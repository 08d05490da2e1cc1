"""OpenPCDet's custom data set, which is mmdetection3d's too but for the points' files."""

from __future__ import annotations

import math

import numpy as np

from superellipse_tracker.replay.exports.base import Export
from superellipse_tracker.replay.exports.scans import Cuboid, LabelledScan, is_scenery
from superellipse_tracker.sensing.levelling import UPRIGHT

# The first three are those of its stock configuration, which passes over any other.
NAMES = {
    "car": "Vehicle",
    "truck": "Vehicle",
    "person": "Pedestrian",
    "cyclist": "Cyclist",
    "robot": "Robot",
    "unknown": "Misc",
}
TRAINING_SHARE = 0.8


class OpenPcDet(Export):
    name = "openpcdet"
    folders = ("points", "points_bin", "labels", "ImageSets")
    text = """\
points/      x, y, z and intensity, for OpenPCDet
points_bin/  the same as bare floats, for mmdetection3d, which would take a .npy file's header for points
labels/      a line for each object with returns in that scan: x y z length width height yaw class
ImageSets/   the first four fifths to train on, and the rest to validate. Scans without an object are in
             neither, since OpenPCDet fails on them
"""

    def write_scan(self, name: str, scan: LabelledScan) -> None:
        np.save(self.folder / "points" / f"{name}.npy", scan.points)
        scan.points.tofile(self.folder / "points_bin" / f"{name}.bin")
        cuboids = [cuboid for cuboid in scan.cuboids if cuboid.returns and not is_scenery(cuboid.track)]
        (self.folder / "labels" / f"{name}.txt").write_text("".join(map(_line, cuboids)))
        if cuboids and abs(cuboids[0].pose[2, 2]) < math.cos(UPRIGHT):
            self.warn(
                "advice on openpcdet",
                f"the sensor is tilted by {math.degrees(math.acos(abs(cuboids[0].pose[2, 2]))):.0f}°, and "
                "openpcdet's boxes have only a yaw, so they fit badly. Those of kitti_raw can tilt",
            )

    def write_rest(self) -> None:
        """Scans that follow each other are nearly the same, so the two sets are not interleaved."""
        names = map(self.name_of, range(self.count))
        filled = [f"{name}\n" for name in names if (self.folder / "labels" / f"{name}.txt").stat().st_size]
        first = math.ceil(TRAINING_SHARE * len(filled))
        (self.folder / "ImageSets" / "train.txt").write_text("".join(filled[:first]))
        (self.folder / "ImageSets" / "val.txt").write_text("".join(filled[first:]))


def _line(cuboid: Cuboid) -> str:
    numbers = *cuboid.pose[:3, 3], *cuboid.size, math.atan2(cuboid.pose[1, 0], cuboid.pose[0, 0])
    return " ".join([*(f"{number:.4f}" for number in numbers), NAMES[cuboid.track.class_name]]) + "\n"
