"""The sensor's poses, from a file in KITTI's form, in TUM's, or with titles."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.errors import InputError, printable
from superellipse_tracker.io.frames.lists import FrameList, frame_list
from superellipse_tracker.io.frames.names import Names
from superellipse_tracker.io.frames.rows import Table
from superellipse_tracker.io.frames.stamps import usual_step
from superellipse_tracker.io.frames.titles import ANGLES, NUMBER, POSITION, QUATERNION, STAMP
from superellipse_tracker.scan import MAX_COORDINATE, SECOND
from superellipse_tracker.sensors import rotations

TUM, KITTI, WHOLE_MATRIX = 7, 12, 16  # numbers of a pose
ROUNDING = 0.02  # how far a rotation that was written with few digits may be from one
NEAREST_POSE = SECOND  # a frame further from every pose cannot be placed between them
UPRIGHT = 0.9  # the cosine of a tilt that most mounts stay within
SCALES = {"cm": 0.01, "mm": 0.001, "ft": 0.3048, "deg": math.pi / 180}
EXAMPLE = '"time x y z qx qy qz qw"'


@dataclass
class Poses:
    lines: FrameList
    matrices: Array  # (N, 4, 4)

    def for_frames(self, names: Names, stamps: list[int] | None) -> Array:
        """By time, if both have stamps of one clock and the lines name no frames."""
        is_open = self.lines.may_be_seconds and len(self.matrices) != len(names.frames)
        if stamps and (self.lines.times or is_open) and not self.lines.names:
            own = self.lines.stamps()
            are_apart = max(own) < min(stamps) or max(stamps) < min(own)
            # Names by the clock are in local time, and a times.txt may count from zero.
            offsets = [a - b for a, b in zip(own, stamps)]
            if not (
                are_apart and len(own) == len(stamps) and max(offsets) - min(offsets) <= usual_step(stamps)
            ):
                return self._at(own, stamps, names.frames)
        return self.matrices[self.lines.rows_for(names, "poses")]

    def _at(self, own: list[int], stamps: Sequence[int], frames: Sequence[Path]) -> Array:
        """Between the two nearest in time."""
        known, rows = (values.tolist() for values in np.unique(own, return_index=True))
        path, slack = self.lines.path, usual_step(stamps) / 2 if len(stamps) > 1 else NEAREST_POSE
        if len(known) < len(own) / 2:
            raise InputError(f"{path}: most of its stamps are repeated. A spreadsheet may have rounded them")
        outside = [f for f, stamp in zip(frames, stamps) if max(known[0] - stamp, stamp - known[-1]) > slack]
        if outside:
            raise InputError(
                f"the poses in {path} run from {_stretch(known)}, but the frames from "
                f"{_stretch(stamps)}. {len(outside)} of {len(frames)} have no pose; the first is "
                f"{printable(outside[0].name)}"
            )
        placed = []
        for frame, stamp in zip(frames, stamps):
            after = min(bisect_left(known, stamp), len(known) - 1)
            before = max(after - 1, 0)
            if min(abs(stamp - known[side]) for side in (before, after)) > NEAREST_POSE:
                gap = _stretch(known[before : after + 1])
                raise InputError(f"{path} has no pose from {gap}, where {printable(frame.name)} lies")
            first, second = self.matrices[rows[before]], self.matrices[rows[after]]
            if before == after or stamp == known[after]:
                placed.append(second)
            else:
                share = (stamp - known[before]) / (known[after] - known[before])
                placed.append(rotations.blend(first, second, share))
        return np.array(placed)


def read_poses(path: Path, names: Names) -> Poses:
    table = Table(path)
    columns = [column for column in range(table.width) if column != table.names]
    if titled := _titled_columns(table, len(columns)):
        values = table.floats(titled) * [SCALES.get(table.titles[at].unit, 1.0) for at in titled]
        keys = table.titled(STAMP) or table.titled(NUMBER) or [at for at in columns if at < min(titled)]
    else:
        size = _untitled_size(table, len(columns))
        values, keys = table.floats(columns[-size:]), columns[:-size]
    matrices = np.array([_matrix(row, f"{path}, line {line}") for row, line in zip(values, table.lines)])
    if not titled and values.shape[1] == TUM:
        _refuse_w_first(values[:, 3:], matrices, path)
    return Poses(frame_list(table, keys, names), matrices)


def _untitled_size(table: Table, count: int) -> int:
    """Of the pose among `count` numbers. A stamp or a name goes before TUM's, and may before a matrix."""
    if count == TUM + 1 or (count == TUM and table.names is not None):
        return TUM
    for size in (size for size in (KITTI, WHOLE_MATRIX) if count in (size, size + 1)):
        return size
    raise InputError(
        f"{table.path}, line {table.lines[0]}: it has {count} numbers. A pose has 12 in KITTI's form (three "
        f"rows of a matrix), or 8 in TUM's. For any other, put titles above them, such as {EXAMPLE}"
    )


def _titled_columns(table: Table, count: int) -> list[int]:
    """Of the position, and the quaternion or the angles. None where the numbers speak for themselves."""
    first = {title.role: at for at, title in reversed(list(enumerate(table.titles)))}
    for roles in (POSITION + QUATERNION, POSITION + ANGLES):
        if not first.keys() >= set(roles):
            continue
        if roles[-1] in ANGLES and any(
            table.titles[first[name]].unit not in ("rad", "deg") for name in ANGLES
        ):
            raise InputError(
                f'{table.path}: give the unit of its angles in their titles, as in "yaw [deg]" or "yaw [rad]"'
            )
        return [first[role] for role in roles]
    if table.titles and count not in (KITTI, KITTI + 1, WHOLE_MATRIX, WHOLE_MATRIX + 1):
        given = printable(", ".join(title.text for title in table.titles))
        raise InputError(f"{table.path}: the titles '{given}' name no pose. Title the columns like {EXAMPLE}")
    return []


def _refuse_w_first(quaternions: Array, matrices: Array, path: Path) -> None:
    """Read in TUM's order, a level sensor's w, x, y, z lays it on its side or its back."""
    other_way = 1 - 2 * (quaternions[:, 1:3] ** 2).sum(1)
    if other_way.mean() > UPRIGHT > matrices[:, 2, 2].mean():
        raise InputError(
            f"{path}: in TUM's order, its quaternions tip the sensor over, and with w first they do not. "
            f"Put titles above the columns to say which is meant, such as {EXAMPLE}"
        )


def _matrix(values: Array, where: str) -> Array:
    if not (np.abs(values) < MAX_COORDINATE).all():
        raise InputError(f"{where}: it lies beyond {MAX_COORDINATE:g} m")
    if len(values) < TUM:
        return rotations.matrix(rotations.from_euler(*values))
    if len(values) == TUM:
        if abs((length := np.linalg.norm(values[3:])) - 1) > ROUNDING:
            raise InputError(
                f"{where}: the rotation's four numbers have a length of {length:.3g}, and are no quaternion"
            )
        return rotations.matrix(values)
    matrix = np.vstack([values[:KITTI].reshape(3, 4), [0, 0, 0, 1]])
    turn = matrix[:3, :3]
    if np.abs(turn @ turn.T - np.eye(3)).max() > ROUNDING or np.linalg.det(turn) < 0:
        raise InputError(f"{where}: it holds no rotation. KITTI's form has the matrix row by row")
    if len(values) == WHOLE_MATRIX and values[KITTI:].tolist() != [0, 0, 0, 1]:
        raise InputError(f"{where}: the last row of the matrix is not 0 0 0 1")
    return matrix


def _stretch(stamps: Sequence[int]) -> str:
    return f"{min(stamps) / SECOND:.3f} to {max(stamps) / SECOND:.3f} s"
