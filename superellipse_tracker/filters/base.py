"""What a filter is given, what it gives back, and the layout of its state."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from superellipse_tracker.arrays import Array, Table, vectors
from superellipse_tracker.classes import CLASSES

# Centre, yaw, half-length, half-width and roundness (1 / exponent) place the contour and come
# first; velocity and yaw rate follow.
X, Y, YAW, A, B, ROUNDNESS, VX, VY, YAW_RATE = range(9)
CONTOUR_SIZE, STATE_SIZE = 6, 9
HALVES = slice(A, B + 1)
SWAPPED = np.array([X, Y, YAW, B, A, ROUNDNESS, VX, VY, YAW_RATE])


@dataclass
class Outlines(Table):
    """The near side of T objects, each as M points in anticlockwise order about the sensor."""

    points: Array  # (T, M) complex, m; the last real point is repeated to fill the row
    valid: Array  # (T, M) false for those repeats
    time: Array  # (T,) s
    delays: Array  # (T, M) s from `time` to each point
    sensor: Array  # (T,) complex, m
    beam_step: Array  # (T,) rad
    ring_gap: Array  # (T,) m from one ring to the next; 0 for a planar scan
    open_edges: Array  # (T, 2) whether the beam beside the first, and the last, point got past
    hull: Array  # (T, H) complex; outermost returns all round, such as those on a roof
    body: Array  # (T,) complex; the middle between a walker's legs, else NaN
    body_std: Array  # (T,) m
    usual: Array  # (T, U) the probability of each usual object, by all but its size
    rolls: Array  # (T,) whether it is known to point where it goes, whatever its outline suggests
    road: Array  # (T,) complex; the way that it likely goes, or else that the sensor does, or 0
    velocity: Array  # (T,) complex; of a new track that is known to have one, else NaN


@dataclass
class Estimates(Table):
    """One Gaussian per track."""

    time: Array  # (T,) s
    mean: Array  # (T, 9)
    covariance: Array  # (T, 9, 9)
    visible: Array  # (T, 2) whether length and width were measured
    classes: Array  # (T, C) probabilities
    misfit: Array  # (T,) m by which its outlines depart from the contour
    bias: Array  # (T,) m^2 of lasting error in the centre, which is published but needs no wider gate

    @classmethod
    def blank(cls, count: int) -> Estimates:
        mean = np.zeros((count, STATE_SIZE))
        covariance = np.zeros((count, STATE_SIZE, STATE_SIZE))
        return cls(
            np.zeros(count),
            mean,
            covariance,
            np.zeros((count, 2), bool),
            np.zeros((count, len(CLASSES))),
            *np.zeros((2, count)),
        )


# (T, ...) places near each outline -> whether its object cannot reach there
Probe = Callable[[Array], Array]


class Filter(Protocol):
    """The particle filters of all tracks, a row each."""

    capacity: int  # the most points of an outline that it uses

    def update(self, rows: Array, outlines: Outlines, probe: Probe | None = None) -> Estimates:
        """Moves these rows, in rising order, on to their outlines. Rows past the last are new tracks."""

    def follow(self, rows: Array, outlines: Outlines) -> Estimates:
        """The same for known tracks, which may keep their classes and unseen sides as they are."""

    def keep(self, kept: Array) -> None:
        """Forgets the rows where `kept` is false."""


def unit_variance(*parts: int) -> Array:
    """A covariance in which only these parts of the state are in doubt."""
    return np.diag(np.isin(range(STATE_SIZE), parts).astype(float))


def centres(states: Array) -> Array:
    return vectors(states[..., X : Y + 1])


def velocities(states: Array) -> Array:
    return vectors(states[..., VX : VY + 1])


def axes(states: Array) -> Array:
    """Unit vectors along the length."""
    return np.exp(1j * states[..., YAW])


def quarter_turned(mean: Array, covariance: Array, turns: Array) -> tuple[Array, Array]:
    """The same shapes, described with their yaw a whole number of quarter turns further on."""
    odd = (turns % 2 == 1)[..., None]
    mean = np.where(odd, mean.take(SWAPPED, -1), mean)
    covariance = np.where(odd[..., None], covariance.take(SWAPPED, -1).take(SWAPPED, -2), covariance)
    mean[..., YAW] += turns * np.pi / 2
    return mean, covariance
