"""What is believed about an object's size apart from the latest scan: usual sizes, and earlier views."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from superellipse_tracker import superellipse
from superellipse_tracker.arrays import Array, Table, dot
from superellipse_tracker.filters.base import (
    HALVES,
    ROUNDNESS,
    VX,
    VY,
    YAW,
    YAW_RATE,
    A,
    B,
    axes,
    velocities,
)

# Share of objects; then length, width, 1 / exponent and height (m), each with its deviation.
SIZE_CLASSES = {
    "road": np.array([
        [0.15, 0.6, 0.2, 0.6, 0.2, 0.45, 0.1, 1.6, 0.3],  # person
        [0.10, 1.8, 0.25, 0.6, 0.15, 0.4, 0.1, 1.6, 0.3],  # cyclist
        [0.55, 4.5, 0.4, 1.8, 0.12, 0.2, 0.06, 1.55, 0.25],  # car
        [0.07, 6.3, 1.0, 2.15, 0.2, 0.12, 0.05, 2.5, 0.4],  # van or small truck
        [0.03, 11.5, 1.5, 2.55, 0.1, 0.08, 0.03, 3.4, 0.35],  # bus or lorry
    ]),
    "indoor": np.array([
        [0.3, 0.45, 0.12, 0.32, 0.08, 0.45, 0.1, 1.6, 0.3],  # person, at the legs or the hips
        [0.3, 0.45, 0.08, 0.22, 0.04, 0.2, 0.06, 0.2, 0.15],  # scale car
        [0.2, 0.55, 0.2, 0.45, 0.15, 0.35, 0.15, 0.7, 0.5],  # robot
    ]),
}  # fmt: skip
ODD_HEIGHT = 0.03  # probability of a height unlike the class's, by a load or a branch
UNUSUAL = 0.01  # density of all other objects, over the logs of length and width
ABREAST = 0.02  # probability that an object travels across its length
MEMORY_TIME = 8.0  # s of shorter views that undo a longer one
ROUNDNESS_SLACK = 0.1  # a partial view tells the exponent only roughly
SURE = 3.0  # deviations
SMOOTH_TOLERANCE = 3.0  # times the noise, where that is less: a smooth object measures alike each time
COVERED = 0.6  # the least share of an extent that points must span to prove it
RISE = 0.3  # per scan, towards a longer view; one stray return proves little
TOLERANCE = 0.1  # of an extent, between views


def class_shares(heights: Array, sizes: str) -> Array:
    """Each class's share, given the least and the most that each height can be. (T, 2) -> (T, C)."""
    share, height, deviation = SIZE_CLASSES[sizes][:, [0, 7, 8]].T
    misses = (height - np.clip(height, heights[:, :1], heights[:, 1:])) / deviation
    shares = share * np.maximum(np.exp(-(misses**2) / 2), ODD_HEIGHT)
    return shares * share.sum() / shares.sum(1, keepdims=True)


def log_usualness(mean: Array, covariance: Array, heights: Array, sizes: str) -> Array:
    """The log density of each particle's size among the usual objects. (T, N, 9) -> (T, N)."""
    classes = SIZE_CLASSES[sizes]
    spreads = classes[:, [2, 4]] / classes[:, [1, 3]]
    logs, usual = np.log(2 * mean[..., None, HALVES]), np.log(classes[:, [1, 3]])
    peaks = class_shares(heights, sizes)[:, None] / (2 * np.pi * spreads.prod(1))
    slack = classes[:, 6] + ROUNDNESS_SLACK
    shapes = (
        np.exp(-(((mean[..., None, ROUNDNESS] - classes[:, 5]) / slack) ** 2) / 2) * ROUNDNESS_SLACK / slack
    )
    lengthwise, crosswise = (
        (peaks * shapes * np.exp(-(((extents - usual) / spreads) ** 2).sum(-1) / 2)).sum(-1)
        for extents in (logs, logs[..., ::-1])
    )
    velocity = velocities(mean)
    doubt = 9 * covariance[..., [VX, VY], [VX, VY]].sum(-1)
    along = (dot(velocity, axes(mean)) ** 2 + doubt / 2) / (np.abs(velocity) ** 2 + doubt)
    share = ABREAST + (1 - 2 * ABREAST) * along
    return np.log(share * lengthwise + (1 - share) * crosswise + UNUSUAL)


@dataclass
class Bounds(Table):
    """What earlier views showed of each track's half-extents, along `yaw` and across it."""

    yaw: Array  # (T,)
    least: Array  # (T, 2) m
    most: Array  # (T, 2) m; inf until that extent has been measured

    @classmethod
    def none(cls, count: int) -> Bounds:
        return cls(np.zeros(count), np.zeros((count, 2)), np.full((count, 2), np.inf))

    @property
    def guessing(self) -> Array:
        """1 where an extent has never been visible, else 0."""
        return np.isinf(self.most).any(1).astype(int)

    def turned(self, best: Array, elapsed: Array) -> Bounds:
        return Bounds(self.yaw + best[:, YAW_RATE] * elapsed, self.least, self.most)

    def learnt(
        self, best: Array, covariance: Array, half_spans: Array, visible: Array, elapsed: Array
    ) -> Bounds:
        """After a scan, given the estimate and how the strongest particle saw the outline."""
        swapped = (np.cos(2 * (best[:, YAW] - self.yaw)) < 0)[:, None]
        least, most = (np.where(swapped, bound[:, ::-1], bound) for bound in (self.least, self.most))
        measured = visible * (best[:, HALVES] - SURE * np.sqrt(covariance[:, [A, B], [A, B]]))
        spans = np.maximum(
            np.minimum(half_spans, best[:, HALVES]), np.minimum(measured, half_spans / COVERED)
        )
        least = least + (spans - least) * np.where(
            spans > least, RISE, -np.expm1(-elapsed / MEMORY_TIME) * visible
        )
        most = np.where(
            visible & (half_spans > COVERED * best[:, HALVES]),
            best[:, HALVES],
            np.maximum(most, best[:, HALVES]),
        )
        return Bounds(best[:, YAW], least, most)

    def prove(self, mean: Array) -> Array:
        """Whether the object has been seen about as long as each particle. (T, N, 9) -> (T, N)."""
        return (1 - 2 * TOLERANCE) * mean[..., HALVES].max(-1) < self.least.max(1)[:, None]

    def log_agreement(self, mean: Array, roughness: Array) -> Array:
        """An object does not shrink or swell when it turns away. (T, N, 9) -> (T, N)."""
        directions = np.exp(1j * (self.yaw[:, None] - mean[..., YAW]))[..., None] * np.array([1, 1j])
        shape = mean[..., A, None], mean[..., B, None], 1 / mean[..., ROUNDNESS, None]
        extents = superellipse.support(directions, *shape).length
        allowed = np.clip(extents, self.least[:, None], np.maximum(self.most, self.least)[:, None])
        noise = roughness[:, None, None]
        misses = (extents - allowed) / (np.minimum(TOLERANCE * allowed, SMOOTH_TOLERANCE * noise) + noise)
        return -(misses**2).sum(-1) / 2
