"""Rigid transforms, as a translation and an (x, y, z, w) quaternion in one array of seven."""

from __future__ import annotations

import numpy as np
from scipy.spatial.transform import Rotation

from superellipse_tracker.arrays import Array


def from_euler(x: float, y: float, z: float, yaw: float, pitch: float, roll: float) -> Array:
    return np.concatenate([[x, y, z], Rotation.from_euler("ZYX", [yaw, pitch, roll]).as_quat()])


def matrix(pose: Array) -> Array:
    result = np.eye(4)
    result[:3, :3], result[:3, 3] = Rotation.from_quat(pose[3:]).as_matrix(), pose[:3]
    return result


def inverse(transform: Array) -> Array:
    result = np.eye(4)
    result[:3, :3] = transform[:3, :3].T
    result[:3, 3] = -result[:3, :3] @ transform[:3, 3]
    return result


def blend(first: Array, second: Array, share: float) -> Array:
    """The matrix `share` of the way from one to the other; beyond 1 it carries on."""
    turn = Rotation.from_matrix(first[:3, :3].T @ second[:3, :3]).as_rotvec()
    result = first + share * (second - first)
    result[:3, :3] = first[:3, :3] @ Rotation.from_rotvec(share * turn).as_matrix()
    return result


def pose_of(transform: Array) -> Array:
    return np.concatenate([transform[:3, 3], Rotation.from_matrix(transform[:3, :3]).as_quat()])
