"""Point-to-line matching of a scan's surfels to the scene's, as a Kalman update of the pose."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from superellipse_tracker.arrays import Array, dot
from superellipse_tracker.locating.surfels import Landmarks, Surfels
from superellipse_tracker.pose import Pose

ITERATIONS = 6  # at most
OUTLIER = 9.0  # squared standard deviations at which a residual counts a quarter
GLANCING = 0.3  # a surface that turns less than this towards a direction says nothing about it
CHANCE = 0.1  # for each surfel that fits neither of two poses, so many fit one by chance, as in a bush
SEARCH_STEPS = np.linspace(-1, 1, 33)
SEARCH_TURN = 0.5  # rad


class Match(NamedTuple):
    pose: Pose
    information: Array  # (3, 3) that the scan holds on x, y and yaw
    pull: Array  # (3,) that information, times the offset from the prior that the scan alone would give
    misfits: Array  # of each surfel, from 0 for a perfect fit to 1 for none


class Residuals(NamedTuple):
    lengths: Array  # m, along the landmark's normal
    variances: Array  # m^2; large where the landmark lies too far to the side, or faces another way
    normals: Array


def residuals(
    surfels: Surfels, points: Array, normals: Array, landmarks: Landmarks, slack: Array | float
) -> tuple[Residuals, Array]:
    """For the surfels at these places. Also whether each found a landmark within `slack` of its line."""
    known, nearest = landmarks.surfels, landmarks.nearest(points, normals)
    normal = known.normal[nearest]
    offsets = (points - known.point[nearest]) * normal.conj()
    variances = surfels.variance + known.variance[nearest] + offsets.imag**2 * known.tilt[nearest]
    found = (np.abs(offsets.imag) < surfels.length + slack) & (dot(normal, normals) > 0.7)
    return Residuals(offsets.real, variances, normal), found


def unmoved(surfels: Surfels, pose: Pose, landmarks: Landmarks) -> Match:
    errors, found = residuals(surfels, pose.apply(surfels.point), surfels.normal * pose.turn, landmarks, 0)
    return Match(
        pose,
        np.zeros((3, 3)),
        np.zeros(3),
        1 - found / (1 + errors.lengths**2 / (OUTLIER * errors.variances)) ** 2,
    )


def preference(surfels: Surfels, first: Match, second: Match) -> float:
    """The votes for the second pose. A surface that merely slides between the two has none."""
    way = second.pose.apply(surfels.point) - first.pose.apply(surfels.point)
    facing = np.abs(dot(way, surfels.normal * first.pose.turn)) > GLANCING * np.abs(way)
    return votes(surfels, facing * (first.misfits - second.misfits)) - CHANCE * votes(
        surfels, facing * second.misfits
    )


def votes(surfels: Surfels, gains: Array) -> float:
    """The sum of the surfels' gains in fit. Whatever may be one moving object has only its vote."""
    most = np.zeros(surfels.thing.max() + 1)
    most[surfels.thing] = surfels.vote
    return float(np.minimum(np.maximum(np.bincount(surfels.thing, gains), -most), most).sum())


def match(
    surfels: Surfels, landmarks: Landmarks, prior: Pose, covariance: Array, start: Pose | None = None
) -> Match:
    """Gauss-Newton steps under a Geman-McClure loss, whose scale shrinks from the prior's doubt."""
    pose, precision = start or prior, np.linalg.inv(covariance)
    sharers = np.where(np.isinf(surfels.vote), 1, np.bincount(surfels.thing)[surfels.thing])
    slack = covariance[0, 0] + covariance[1, 1] + covariance[2, 2] * dot(surfels.point, surfels.point)
    slack = slack * (1 if start is None else 0.003)
    slopes = np.empty((3, len(surfels)))
    for _ in range(ITERATIONS):
        arms = surfels.point * pose.turn
        errors, found = residuals(
            surfels, pose.origin + arms, surfels.normal * pose.turn, landmarks, 3 * np.sqrt(slack)
        )
        slopes[0], slopes[1], slopes[2] = (
            errors.normals.real,
            errors.normals.imag,
            dot(1j * arms, errors.normals),
        )
        spread = errors.variances + slack / 4
        weights = found / (1 + errors.lengths**2 / (OUTLIER * spread)) ** 2 / (spread * sharers)
        telling = _without_glancing(slopes, weights, arms)
        information = (telling * weights) @ telling.T
        offset = pose.origin - prior.origin
        pull = precision @ (offset.real, offset.imag, Pose(turn=pose.turn / prior.turn).yaw)
        step = np.linalg.solve(information + precision, -(telling @ (weights * errors.lengths) + pull))
        pose, shifts = pose.moved(*step), step @ slopes
        if (
            weights * errors.variances * sharers
        ).sum() > 0.5 * found.sum() and shifts**2 @ weights < 0.3 * errors.variances @ weights:
            break
        slack = np.minimum(slack / 3, 16 * (step[0] ** 2 + step[1] ** 2 + step[2] ** 2 * dot(arms, arms)))
    lengths = errors.lengths + shifts
    offset = pose.origin - prior.origin
    pull = (information + precision) @ (offset.real, offset.imag, Pose(turn=pose.turn / prior.turn).yaw)
    return Match(pose, information, pull, 1 - found / (1 + lengths**2 / (OUTLIER * errors.variances)) ** 2)


def _without_glancing(slopes: Array, weights: Array, arms: Array) -> Array:
    """The noise in a corridor's normals would seem to fix the place along it, and hold the sensor still.

    So along the least certain direction, only surfaces that clearly face it count.
    """
    scale = np.array([1, 1, 1 / (np.sqrt(dot(arms, arms).mean()) + 1e-9)])[:, None]
    scaled = slopes * scale
    weakest = np.linalg.eigh((scaled * weights) @ scaled.T)[1][:, :1]
    facing = weakest.T @ scaled
    motion = np.abs(complex(weakest[0, 0], weakest[1, 0]) + 1j * arms * (weakest[2, 0] * scale[2, 0]))
    return slopes - weakest / scale * (facing * (np.abs(facing) < GLANCING * motion))


def search(surfels: Surfels, landmarks: Landmarks, start: Pose, reach: float) -> Pose:
    """A start for `match` further off than that can reach: the best along yaw and each main direction."""
    main = np.exp(0.5j * np.angle((surfels.normal**2).sum())) * start.turn
    pose, steps = start, SEARCH_STEPS[:, None]
    for shift, turn in ((0, SEARCH_TURN), (reach * main, 0), (1j * reach * main, 0)):
        origins, turns = pose.origin + shift * steps, pose.turn * np.exp(1j * turn * steps)
        blur = (abs(shift) + turn * np.abs(surfels.point)) / len(steps)
        errors, found = residuals(
            surfels, origins + turns * surfels.point, turns * surfels.normal, landmarks, blur
        )
        fits = found / (1 + errors.lengths**2 / (OUTLIER * errors.variances + 4 * blur**2)) ** 2
        way = shift + 1j * turn * pose.turn * surfels.point
        fits = (fits - fits.min(0)) * (np.abs(dot(way, surfels.normal * pose.turn)) > GLANCING * np.abs(way))
        scores = [votes(surfels, fit) for fit in fits] - 0.2 * np.abs(SEARCH_STEPS)
        pose = Pose(origins[scores.argmax(), 0], turns[scores.argmax(), 0])
    return pose
