"""Point-to-line matching of a scan's surfels to the scene's, as a Kalman update of the pose."""

from __future__ import annotations

import cmath
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array, clipped, dot, run_starts
from superellipse_tracker.pose import Pose
from superellipse_tracker.scene.surfels import Surfels

OUTLIER = 9.0  # squared standard deviations at which a residual counts a quarter
GLANCING = 0.3  # a surface that turns less than this towards a direction says nothing about it
CHANCE = 0.1  # for each surfel that fits neither of two poses, so many fit one by chance, as in a bush
SEARCH_STEPS = np.linspace(-1, 1, 33)
SEARCH_TURN = 0.5  # rad
SEARCH_DOUBT = 0.003  # share of the prior's variance that a search leaves
SEARCH_COST = 0.2  # votes for going as far as a search reaches; it decides between equals


@dataclass
class Matching:
    iterations: int = 6  # at most
    alike: float = 0.7  # the least cosine between the normals of a surfel and its landmark
    outlier: float = OUTLIER
    glancing: float = GLANCING


class Match(NamedTuple):
    pose: Pose
    slopes: Array  # (3, 3) of the readings on x, y and yaw
    readings: Array  # (3,) of the offset from the prior, with unit noise: all that the scan says
    misfits: Array  # of each surfel, from 0 for a perfect fit to 1 for none

    @property
    def fit(self) -> float:
        return 1 - float(self.misfits.sum()) / len(self.misfits)


def unmoved(surfels: Surfels, pose: Pose, landmarks: Surfels) -> Match:
    origin, turn = np.array([pose]).T
    (fits,) = kernels.fits_at(surfels, landmarks, origin, turn, np.zeros(len(surfels)), Matching())
    return Match(pose, np.zeros((3, 3)), np.zeros(3), 1 - fits)


def preference(surfels: Surfels, first: Match, second: Match) -> float:
    """The votes for the second pose. A surface that merely slides between the two has none."""
    way = second.pose.apply(surfels.point) - first.pose.apply(surfels.point)
    facing = np.abs(dot(way, surfels.normal * first.pose.turn)) > GLANCING * np.abs(way)
    gained, unexplained = votes(surfels, facing * np.array([first.misfits - second.misfits, second.misfits]))
    return gained - CHANCE * unexplained


def votes(surfels: Surfels, gains: Array) -> Array:
    """The sum of the surfels' gains in fit (..., S). Whatever may be one moving object has only its vote."""
    firsts = run_starts(surfels.thing)
    most = surfels.vote[firsts]
    return clipped(np.add.reduceat(gains, firsts, -1), -most, most).sum(-1)


def match(
    surfels: Surfels, landmarks: Surfels, prior: Pose, covariance: Array, start: Pose | None = None
) -> Match:
    """Gauss-Newton steps under a Geman-McClure loss, whose scale shrinks from the prior's doubt."""
    offset = np.zeros(3)
    sharers = np.where(np.isinf(surfels.vote), 1, np.bincount(surfels.thing)[surfels.thing])
    slack = covariance[0, 0] + covariance[1, 1] + covariance[2, 2] * np.abs(surfels.point) ** 2
    if start is not None:
        offset, slack = prior.offset_to(start), SEARCH_DOUBT * slack
    offset, slopes, readings, fits = kernels.align(
        surfels, landmarks, sharers, slack, Pose().offset_to(prior), covariance, offset, Matching()
    )
    return Match(prior.moved(*offset.tolist()), slopes, readings, 1 - fits)


def search(surfels: Surfels, landmarks: Surfels, start: Pose, reach: float) -> Pose:
    """A start for `match` further off than that can reach: the best along yaw and each main direction."""
    main, pose = main_direction(surfels) * start.turn, start
    for shift, turn in ((0j, SEARCH_TURN), (reach * main, 0), (1j * reach * main, 0)):
        origins, turns = pose.origin + shift * SEARCH_STEPS, pose.turn * np.exp(1j * turn * SEARCH_STEPS)
        blur = (abs(shift) + turn * np.abs(surfels.point)) / len(SEARCH_STEPS)
        fits = kernels.fits_at(surfels, landmarks, origins, turns, blur, Matching())
        way = shift + 1j * turn * pose.turn * surfels.point
        fits = (fits - fits.min(0)) * (np.abs(dot(way, surfels.normal * pose.turn)) > GLANCING * np.abs(way))
        best = (votes(surfels, fits) - SEARCH_COST * np.abs(SEARCH_STEPS)).argmax()
        pose = Pose(complex(origins[best]), complex(turns[best]))
    return pose


def main_direction(surfels: Surfels) -> complex:
    """The line along which most normals lie."""
    return cmath.exp(0.5j * cmath.phase(surfels.normal @ surfels.normal))
