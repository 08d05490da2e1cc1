"""Rigid transforms, as a translation and an (x, y, z, w) quaternion in one array of seven.

In plain numbers: for one rotation at a time, SciPy's are slow to call and slower to import.
"""

from __future__ import annotations

import math

import numpy as np

from superellipse_tracker.arrays import Array


def from_euler(x: float, y: float, z: float, yaw: float, pitch: float, roll: float) -> Array:
    first, second, third = (turned_by(vector) for vector in np.diag([roll, pitch, yaw]))
    return np.concatenate([[x, y, z], _quaternion(third @ second @ first)])


def matrix(pose: Array) -> Array:
    result = np.eye(4)
    result[:3, :3], result[:3, 3] = _rotation(*pose[3:].tolist()), pose[:3]
    return result


def inverse(transform: Array) -> Array:
    result = np.eye(4)
    result[:3, :3] = transform[:3, :3].T
    result[:3, 3] = -result[:3, :3] @ transform[:3, 3]
    return result


def blend(first: Array, second: Array, share: float) -> Array:
    """The matrix `share` of the way from one to the other; beyond 1 it carries on."""
    turn = rotation_vector(first[:3, :3].T @ second[:3, :3])
    result = first + share * (second - first)
    result[:3, :3] = first[:3, :3] @ turned_by(share * turn)
    return result


def pose_of(transform: Array) -> Array:
    return np.concatenate([transform[:3, 3], _quaternion(transform[:3, :3])])


def rotation_vector(rotation: Array) -> Array:
    """The axis of a 3 x 3 rotation, times its angle of at most half a turn."""
    *axis, w = _quaternion(rotation)
    sine = math.hypot(*axis)
    return np.array(axis) * (2 * math.atan2(sine, w) / sine if sine else 0)


def turned_by(vector: Array) -> Array:
    """The 3 x 3 rotation about a vector, by its length."""
    x, y, z = vector.tolist()
    angle = math.hypot(x, y, z)
    scale = math.sin(angle / 2) / angle if angle else 0
    return _rotation(scale * x, scale * y, scale * z, math.cos(angle / 2))


def _rotation(x: float, y: float, z: float, w: float) -> Array:
    rows = (
        (w * w + x * x - y * y - z * z, 2 * (x * y - z * w), 2 * (x * z + y * w)),
        (2 * (x * y + z * w), w * w - x * x + y * y - z * z, 2 * (y * z - x * w)),
        (2 * (x * z - y * w), 2 * (y * z + x * w), w * w - x * x - y * y + z * z),
    )
    return np.array(rows) / (x * x + y * y + z * z + w * w)


def _quaternion(rotation: Array) -> list[float]:
    """With a w that is not negative."""
    (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = rotation.tolist()
    # Each row is the quaternion times one of its parts. The row of the largest part loses no digits.
    rows = (
        (1 + xx - yy - zz, xy + yx, xz + zx, zy - yz),
        (xy + yx, 1 - xx + yy - zz, yz + zy, xz - zx),
        (xz + zx, yz + zy, 1 - xx - yy + zz, yx - xy),
        (zy - yz, xz - zx, yx - xy, 1 + xx + yy + zz),
    )
    row = rows[max(range(4), key=lambda part: rows[part][part])]
    scale = math.copysign(math.hypot(*row), row[3])
    return [part / scale for part in row]


def yaw_of(transform: Array) -> float:
    return float(np.arctan2(transform[1, 0], transform[0, 0]))
