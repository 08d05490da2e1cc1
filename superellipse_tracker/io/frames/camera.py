"""KITTI's own poses are those of a camera, whose z points forwards. Its calibration leads to the Lidar."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.errors import InputError
from superellipse_tracker.sensors import rotations
from superellipse_tracker.text import decoded

CALIBRATION_FILES = ("calib.txt", "calib_velo_to_cam.txt")
# As its odometry, object and tracking benchmarks name them. Only the first includes the rectification.
MOUNTS, RECTIFICATIONS = ("Tr", "Tr_velo_to_cam", "Tr_velo_cam"), ("R0_rect", "R_rect")
CLIMB = 1.0  # m; less says nothing about which way is up
PLAINLY = 0.3  # more uneven than a road is steep


def of_the_lidar(matrices: Array, calibration: Path | None, inform: Callable[[str], None]) -> Array:
    mount = _camera_from_lidar(calibration) if calibration else None
    if mount is None or np.array_equal(mount, np.eye(4)):
        return matrices
    converted = rotations.inverse(mount) @ matrices @ mount
    if _unevenness(matrices) < _unevenness(converted) + PLAINLY:
        return matrices  # a Lidar odometry's, which only lie in KITTI's folder
    inform(f"the poses are a camera's: using the Lidar's mount in {calibration}")
    return converted


def seem_a_cameras(matrices: Array) -> bool:
    """Whether they lead upwards rather than onwards."""
    steps = np.diff(matrices[:, :3, 3], axis=0)
    return bool(np.abs(steps[:, 2]).sum() > max(CLIMB, np.hypot(*steps[:, :2].T).sum()))


def _unevenness(matrices: Array) -> float:
    """The share of its way on which the sensor rises, plus how far it is tipped over, from 0 to 2."""
    steps = np.diff(matrices[:, :3, 3], axis=0)
    rise = np.abs(steps[:, 2]).sum() / max(np.linalg.norm(steps, axis=1).sum(), 1e-9)
    return float(rise + 1 - matrices[:, 2, 2].mean())


def _camera_from_lidar(calibration: Path) -> Array | None:
    lines = (line.replace(":", " ").split() for line in decoded(calibration.read_bytes()).splitlines())
    given = {words[0]: words[1:] for words in lines if words}

    def numbers(name: str, columns: int) -> Array:
        try:
            return np.asarray_chkfinite(given[name], float).reshape(3, columns)
        except ValueError:
            raise InputError(f"{calibration}: {name} is not {3 * columns} numbers") from None

    if name := next((name for name in MOUNTS if name in given), None):
        mount = numbers(name, 4)
    elif given.keys() >= {"R", "T"}:  # the raw recordings' form
        mount = np.hstack([numbers("R", 3), numbers("T", 1)])
    else:
        return None
    for rectification in (r for r in RECTIFICATIONS if r in given and name != MOUNTS[0]):
        mount = numbers(rectification, 3) @ mount
    return np.vstack([mount, [0, 0, 0, 1]])
