"""OpenPCDet's custom data set."""

from __future__ import annotations

import io
import math

import numpy as np

from superellipse_tracker.io.exports.base import Export
from superellipse_tracker.io.exports.scans import Cuboid, LabelledScan, is_scenery
from superellipse_tracker.sensors.levelling import UPRIGHT

# With its stock configuration, evaluation fails on any name but the first folder's.
NAMES = {
    "labels": {"car": "Vehicle", "truck": "Vehicle", "person": "Pedestrian", "cyclist": "Cyclist"},
    "labels_other": {"robot": "Robot", "unknown": "Misc"},
}
TRAINING_SHARE = 0.8


class OpenPcDet(Export):
    name = "openpcdet"
    folders = ("points", "points_bin", *NAMES, "ImageSets")
    text = """\
points/        x, y, z and intensity
points_bin/    the same as bare 32-bit floats
labels/        a line for each object with returns in that scan: x y z length width height yaw class.
               x, y and z are the box's middle
labels_other/  the same for Robot and Misc, which OpenPCDet's stock configuration cannot evaluate. To train
               on them, append these lines to those in labels/, and add both to MAP_CLASS_TO_KITTI
ImageSets/     the first four fifths to train on, and the rest to validate. Scans without a line in labels/
               are in neither, since OpenPCDet fails on them
"""

    def write_scan(self, name: str, scan: LabelledScan) -> None:
        np.save(array := io.BytesIO(), scan.points)  # NumPy's own files do not always report a full disk
        (self.folder / "points" / f"{name}.npy").write_bytes(array.getvalue())
        (self.folder / "points_bin" / f"{name}.bin").write_bytes(scan.points.tobytes())
        cuboids = [cuboid for cuboid in scan.cuboids if cuboid.returns and not is_scenery(cuboid.track)]
        for folder, names in NAMES.items():
            lines = (_line(c, names[c.track.class_name]) for c in cuboids if c.track.class_name in names)
            (self.folder / folder / f"{name}.txt").write_text("".join(lines))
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
        most = max(len(filled) - 1, 1)  # evaluation fails on an empty set
        first = min(round(TRAINING_SHARE * len(filled)), most)
        (self.folder / "ImageSets" / "train.txt").write_text("".join(filled[:first]))
        (self.folder / "ImageSets" / "val.txt").write_text("".join(filled[first:]))
        if not filled:
            self.warn(
                "advice on classes", "no scan has a vehicle, a person or a cyclist, so ImageSets is empty"
            )


def _line(cuboid: Cuboid, name: str) -> str:
    numbers = *cuboid.pose[:3, 3], *cuboid.size, math.atan2(cuboid.pose[1, 0], cuboid.pose[0, 0])
    return " ".join([*(f"{number:.4f}" for number in numbers), name]) + "\n"
