"""Whether the points of frames with poses lie about the sensor, or are placed in the world already."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from superellipse_tracker.arrays import Array, group_maxima, transformed, vectors, voxel_keys
from superellipse_tracker.errors import InputError
from superellipse_tracker.io.frames.camera import seem_a_cameras
from superellipse_tracker.sensors.rotations import from_euler, inverse, matrix

SENSOR, WORLD = "sensor", "world"
PAIRS = 6  # of frames that are compared
LEVER = 5.0  # m from the sensor to a usual point, which a turn moves
APART = 1.0  # m by which the two of a pair should differ, so that a wrong reading shows
NEGLIGIBLE = 0.1  # m; poses that move the points no further make both readings one
VOXEL = 0.1  # m; a point for each, so that what is near the sensor does not outvote the rest
MATCH = 0.3  # of a pair's difference: points this near are of one surface
CLEAR = 3.0  # times the other reading's votes
FEW = 0.02  # share of the points whose votes may be chance
FAR = 2.0  # times
MOST = 0.6  # share of what is upright that must agree; the rest moves, or has come into view
LEAD = 0.15  # and by how much more than in the other reading, since walls along the way agree in both
BEAM = 2e-4  # rad within which two directions are one
SAMPLES = 5000  # of a frame's points
UPRIGHT = 0.3  # m of height within a column, which the ground does not have


class _Matches(NamedTuple):
    """For some points of each pair's second frame: whether the first has one at the same place."""

    stored: Array
    placed: Array  # once both frames are placed by their poses
    unplaced: Array  # once both are taken back by them
    upright: Array  # whether it lies on something upright


def placement_of(
    poses: Array, points_of: Callable[[int], Array], are_viewpoints: bool = False
) -> tuple[str, str]:
    """SENSOR or WORLD, and why. `points_of` gives a frame's returns, and none if it cannot be read.

    A Lidar's rings on the ground move with it, so frames about the sensor agree in those as they are stored.
    Hence only upright things speak for WORLD, and SENSOR is held against the poses applied backwards.
    """
    # No points can show a mere heading. A file of poses usually goes with SENSOR; a VIEWPOINT with either.
    heading = 0.0 if are_viewpoints else math.atan2(poses[0, 1, 0], poses[0, 0, 0])
    if _distances(matrix(from_euler(0, 0, 0, heading, 0, 0)), poses).max() < NEGLIGIBLE:
        return SENSOR, "the sensor stands level at the origin"
    far = _by_distance(poses, points_of)
    compared = [_matches(*map(points_of, pair), *poses[list(pair)]) for pair in _pairs(poses)]
    stored, placed, unplaced, upright = np.hstack([np.zeros((4, 0), bool), *compared])
    is_placed_better = _wins(placed & ~stored, unplaced & ~stored)
    stored, placed, unplaced = stored[upright], placed[upright], unplaced[upright]
    if far != WORLD and (is_placed_better or _is_best(placed, stored, unplaced)):
        return SENSOR, "neighbouring frames agree once the poses place them"
    if far != SENSOR and _is_best(stored, placed, unplaced):
        return WORLD, "neighbouring frames agree as they are"
    if seem_a_cameras(poses):
        cause = "They lead upwards: if they are a camera's, as KITTI's are, put calib.txt beside the frames"
    elif far != WORLD and _wins(unplaced & ~stored, placed & ~stored):
        cause = "They seem to lead from the world to the sensor: if so, invert them"
    elif far:
        return far, f"they lie far from {'the origin' if far == WORLD else 'the poses'}"
    elif reading := _by_beams(poses, points_of):
        return reading, "only so do they lie on a Lidar's evenly spaced beams"
    else:
        cause = "The sensor moves too little, the scene is too bare, or the poses are not this sensor's"
    raise InputError(
        f"the frames do not show how the poses place them. {cause}. If the poses are right, give "
        "--points sensor for points about the sensor, or --points world for those that are placed already"
    )


def _is_best(matches: Array, rival: Array, backwards: Array) -> bool:
    if not _wins(matches, rival) or _wins(backwards, matches):
        return False
    return bool(matches.mean() > max(MOST, rival.mean() + LEAD))


def _wins(matches: Array, others: Array) -> bool:
    """By the points on which the two readings differ."""
    votes, against = np.count_nonzero(matches & ~others), np.count_nonzero(others & ~matches)
    return bool(votes > CLEAR * against + FEW * len(matches))


def _distances(pose: Array, others: Array) -> Array:
    """About how far a nearby point moves from one to each of the others."""
    changes = others[:, :3] - pose[:3]
    return (
        np.linalg.norm(changes[..., 3], axis=1)
        + LEVER * np.linalg.norm(changes[..., :3], axis=(1, 2)) / 2**0.5
    )


def _pairs(poses: Array) -> set[tuple[int, int]]:
    """Spread over the way rather than the time, each with the nearest frame that differs enough."""
    way = np.cumsum([0, *(_distances(a, b[None])[0] for a, b in zip(poses, poses[1:]))])
    pairs = set()
    for first in np.searchsorted(way, way[-1] * (np.arange(PAIRS) + 0.5) / PAIRS).tolist():
        distances = _distances(poses[first], poses)
        enough = np.flatnonzero(distances >= min(APART, distances.max()))
        if distances.max() >= NEGLIGIBLE:
            pairs.add((first, int(enough[np.abs(enough - first).argmin()])))
    return pairs


def _by_distance(poses: Array, points_of: Callable[[int], Array]) -> str:
    """A Lidar's points lie around it, which tells once it is further from the origin than it usually sees."""
    for index in np.argsort(-np.linalg.norm(poses[:, :3, 3], axis=1))[:PAIRS].tolist():
        if len(points := points_of(index)):
            to_origin, to_sensor = (
                np.linalg.norm(points - place, axis=1) for place in (0, poses[index, :3, 3])
            )
            for reading, own, other in ((SENSOR, to_origin, to_sensor), (WORLD, to_sensor, to_origin)):
                if np.quantile(other, 0.05) > FAR * np.median(own):
                    return reading
            break
    return ""


def _by_beams(poses: Array, points_of: Callable[[int], Array]) -> str:
    """Seen from the sensor, a spinning Lidar's points have few elevations, and follow each other evenly."""
    index = int(_distances(np.eye(4), poses).argmax())
    if len(points := points_of(index)) > 1:
        as_stored, taken_back = _regularity(points), _regularity(transformed(points, inverse(poses[index])))
        if max(as_stored, taken_back) > CLEAR * min(as_stored, taken_back):
            return SENSOR if as_stored > taken_back else WORLD
    return ""


def _regularity(points: Array) -> float:
    """The chance that two points share their elevation, times that of sharing their step in bearing."""
    flat = vectors(points[:, :2])
    angles = np.arctan2(points[:, 2], np.abs(flat)), np.diff(np.angle(flat))
    shares = (np.unique(np.rint(each / BEAM), return_counts=True)[1] / len(each) for each in angles)
    return math.prod(float(share @ share) for share in shares)


def _matches(first: Array, second: Array, first_pose: Array, second_pose: Array) -> _Matches:
    from scipy.spatial import cKDTree  # it loads slowly

    if not (len(first) and len(second)):
        return _Matches(*np.zeros((4, 0), bool))
    reach = MATCH * min(float(_distances(first_pose, second_pose[None])[0]), APART)
    tree = cKDTree(first, balanced_tree=False)
    spread = second[np.unique(voxel_keys(second, VOXEL), return_index=True)[1]]
    some = slice(None, None, 1 + len(spread) // SAMPLES)
    stored, placed, unplaced = (
        np.isfinite(tree.query(transformed(spread[some], motion), distance_upper_bound=reach)[0])
        for motion in (np.eye(4), inverse(first_pose) @ second_pose, first_pose @ inverse(second_pose))
    )
    return _Matches(stored, placed, unplaced, _are_upright(spread, second_pose[2, 3])[some])


def _are_upright(points: Array, height: float) -> Array:
    """What lies at the sensor's `height` is too, as all of a planar scan does."""
    keys, columns = np.unique(voxel_keys(points[:, :2], UPRIGHT), return_inverse=True)
    top, bottom = (
        group_maxima(columns, points[:, 2], len(keys)),
        -group_maxima(columns, -points[:, 2], len(keys)),
    )
    return ((top - bottom)[columns] > UPRIGHT) | (np.abs(points[:, 2] - height) < VOXEL)
