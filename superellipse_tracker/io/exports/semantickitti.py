"""One sequence of SemanticKITTI, with the classes of its benchmark of moving objects."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.io.exports.base import Export
from superellipse_tracker.io.exports.scans import LabelledScan
from superellipse_tracker.io.frames.camera import CALIBRATION_FILES

STATIC, MOVING = 9, 251  # without a class
CLASSES = {  # still, and moving
    "car": (10, 252),
    "truck": (18, 258),
    "person": (30, 254),
    "cyclist": (31, 253),
    "robot": (20, 259),  # other-vehicle
    "unknown": (STATIC, MOVING),
}
INSTANCES = 2**16 - 1  # ids beyond begin again at 1


class SemanticKitti(Export):
    name = "semantickitti"
    folders = ("velodyne", "labels")
    files = CALIBRATION_FILES[:1]
    text = """\
calib.txt    no rotation and no offset, since the poses are the Lidar's own
velodyne/    x, y, z and intensity as 32-bit floats
labels/      32 bits for each point. The upper 16 are its track's id, and the lower 16 its class in
             semantic-kitti-mos.yaml: 251 and above moves, and 9 is the static scene
"""

    def write_scan(self, name: str, scan: LabelledScan) -> None:
        labels = np.where(scan.moving, MOVING, STATIC).astype("<u4")
        for track in (cuboid.track for cuboid in scan.cuboids if cuboid.returns):
            own, (still, moving) = np.flatnonzero(scan.owners == track.id), CLASSES[track.class_name]
            instance = (track.id - 1) % INSTANCES + 1
            labels[own] = np.where(scan.moving[own], moving, still) + (instance << 16)
        (self.folder / "velodyne" / f"{name}.bin").write_bytes(scan.points.tobytes())
        (self.folder / "labels" / f"{name}.label").write_bytes(labels.tobytes())

    def write_rest(self) -> None:
        self.append(CALIBRATION_FILES[0], "Tr: 1 0 0 0 0 1 0 0 0 0 1 0")
