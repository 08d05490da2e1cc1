"""The sensor's pose at each frame, from a file in KITTI's form or in TUM's."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.errors import InputError, printable
from superellipse_tracker.replay.frames.rows import Row, rows_of
from superellipse_tracker.replay.frames.stamps import checked, in_nanoseconds
from superellipse_tracker.scan import MAX_COORDINATE, SECOND
from superellipse_tracker.sensing import rotations
from superellipse_tracker.text import decoded

TUM, KITTI, WHOLE_MATRIX = 8, 12, 16  # numbers a line
ROUNDING = 0.02  # how far a rotation that was written with few digits may be from one
NEAREST_POSE = SECOND  # a frame further from every pose cannot be placed between them
CLIMB = 2.0  # m; less says nothing about which way is up


@dataclass
class Poses:
    path: Path
    matrices: Array  # (N, 4, 4)
    stamps: list[int] | None  # TUM's form has them

    def one_for_each(self, frames: Sequence[Path]) -> Array:
        if len(self.matrices) != len(frames):
            raise InputError(
                f"{self.path} has {len(self.matrices)} poses, but there are {len(frames)} frames, "
                f"{printable(frames[0].name)} to {printable(frames[-1].name)}: it needs a line for each"
            )
        return self.matrices

    def at(self, stamps: Sequence[int], frames: Sequence[Path]) -> Array:
        """Between the two nearest in time."""
        assert self.stamps
        known, rows = (values.tolist() for values in np.unique(self.stamps, return_index=True))
        slack = abs(np.median(np.diff(stamps))) / 2 if len(stamps) > 1 else NEAREST_POSE
        outside = [f for f, stamp in zip(frames, stamps) if max(known[0] - stamp, stamp - known[-1]) > slack]
        if outside:
            raise InputError(
                f"the poses in {self.path} run from {_stretch(known)}, but the frames from "
                f"{_stretch(stamps)}. {len(outside)} of {len(frames)} have no pose; the first is "
                f"{printable(outside[0].name)}"
            )
        placed = []
        for frame, stamp in zip(frames, stamps):
            after = min(bisect_left(known, stamp), len(known) - 1)
            before = max(after - 1, 0)
            if min(abs(stamp - known[side]) for side in (before, after)) > NEAREST_POSE:
                gap = _stretch(known[before : after + 1])
                raise InputError(f"{self.path} has no pose from {gap}, where {printable(frame.name)} lies")
            first, second = self.matrices[rows[before]], self.matrices[rows[after]]
            if before == after or stamp == known[after]:
                placed.append(second)
            else:
                share = (stamp - known[before]) / (known[after] - known[before])
                placed.append(rotations.blend(first, second, share))
        return np.array(placed)


def read_poses(path: Path) -> Poses:
    lines, stamps, matrices = [], [], []
    for row in rows_of(path):
        matrices.append(_matrix(row, path))
        lines.append(row.line)
        stamps += row.values[:1] if len(row.values) == TUM else []
    return Poses(path, np.array(matrices), checked(in_nanoseconds(stamps), lines, path) if stamps else None)


def of_the_lidar(poses: Poses, calibration: Path | None, inform: Callable[[str], None]) -> Array:
    """KITTI's own poses are those of a camera, whose z points forwards. `Tr` in calib.txt leads to that."""
    mount = _camera_from_lidar(calibration) if calibration else None
    if mount is None or np.array_equal(mount, np.eye(4)):
        return poses.matrices
    converted = rotations.inverse(mount) @ poses.matrices @ mount
    if _rise(converted) > _rise(poses.matrices):  # a Lidar odometry's, which only lie in KITTI's folder
        return poses.matrices
    inform(f"the poses are a camera's: using Tr of {calibration}")
    return converted


def seem_a_cameras(matrices: Array) -> bool:
    """Whether they lead upwards rather than onwards."""
    return _rise(matrices) > max(CLIMB, float(np.hypot(*np.diff(matrices[:, :2, 3], axis=0).T).sum()))


def _rise(matrices: Array) -> float:
    return float(np.abs(np.diff(matrices[:, 2, 3])).sum())


def _matrix(row: Row, path: Path) -> Array:
    values, where = np.array(row.values, float), f"{path}, line {row.line}"
    if len(values) not in (TUM, KITTI, WHOLE_MATRIX):
        raise InputError(
            f"{where}: it has {len(values)} numbers. A pose has 12 in KITTI's form (three rows of a matrix), "
            "or 8 in TUM's (stamp x y z qx qy qz qw)"
        )
    if not (np.abs(values[1:] if len(values) == TUM else values) < MAX_COORDINATE).all():
        raise InputError(f"{where}: it lies beyond {MAX_COORDINATE:g} m")
    if len(values) == TUM:
        if abs((length := np.linalg.norm(values[4:])) - 1) > ROUNDING:
            raise InputError(
                f"{where}: the last four numbers have a length of {length:.3g}, and are no quaternion"
            )
        return rotations.matrix(values[1:])
    matrix = np.vstack([values[:KITTI].reshape(3, 4), [0, 0, 0, 1]])
    turn = matrix[:3, :3]
    if np.abs(turn @ turn.T - np.eye(3)).max() > ROUNDING or np.linalg.det(turn) < 0:
        raise InputError(f"{where}: it holds no rotation. KITTI's form has the matrix row by row")
    if len(values) == WHOLE_MATRIX and values[KITTI:].tolist() != [0, 0, 0, 1]:
        raise InputError(f"{where}: the last row of the matrix is not 0 0 0 1")
    return matrix


def _camera_from_lidar(calibration: Path) -> Array | None:
    for line in decoded(calibration.read_bytes()).splitlines():
        name, _, numbers = line.partition(":")
        if name.strip() == "Tr":
            try:
                return np.vstack([np.asarray_chkfinite(numbers.split(), float).reshape(3, 4), [0, 0, 0, 1]])
            except ValueError:
                raise InputError(f"{calibration}: Tr is not 12 numbers") from None
    return None


def _stretch(stamps: Sequence[int]) -> str:
    return f"{min(stamps) / SECOND:.3f} to {max(stamps) / SECOND:.3f} s"
