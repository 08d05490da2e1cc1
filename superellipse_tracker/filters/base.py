"""What a filter is given, what it gives back, and the layout of its state."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np

from superellipse_tracker.arrays import Array, Table, altered, vectors
from superellipse_tracker.classes import CLASSES, UNKNOWN

# Centre, yaw, half-length, half-width and roundness (1 / exponent) place the contour and come
# first; velocity, yaw rate and acceleration follow.
X, Y, YAW, A, B, ROUNDNESS, VX, VY, YAW_RATE, AX, AY = range(11)
CONTOUR_SIZE, STATE_SIZE = 6, 11
HALVES = slice(A, B + 1)
POSE_AND_TWIST = np.array([X, Y, YAW, VX, VY, YAW_RATE])
SWAPPED = np.array([X, Y, YAW, B, A, *range(ROUNDNESS, STATE_SIZE)])
NO_POINTS = np.zeros(0, complex)


@dataclass
class Outline:
    """What one scan shows of an object. Above all its near side, anticlockwise about the sensor."""

    points: Array  # (M,) complex, m
    time: float  # s
    delays: Array | None  # (M,) s from `time` to each point, if they differ
    sensor: complex  # m
    beam_step: float  # rad
    ring_gap: float  # m from one ring to the next; 0 for a planar scan
    open_edges: Sequence[bool]  # whether the beam beside the first, and the last, point got past
    hull: Array  # complex; outermost returns all round, such as those on a roof
    is_roof: bool = False  # whether it lies where a car's windows and roof do, well within that's contour
    body: complex | None = None  # the middle of a walker or of some wheels, which is measured instead
    body_std: float = 0.0  # m
    surface: Array | None = None  # (S, 4) x, y, z and delay of returns drawn from all of a rigid object
    bottom: float = 0.0  # m above the ground, of its lowest return in a cloud

    def __post_init__(self) -> None:
        self.planar = self.ring_gap == 0

    def at(self, time: float, velocity: complex) -> Outline:
        """As it would be if all was seen at one time."""
        if self.delays is None and time == self.time:
            return self
        shift = velocity * (time - self.time)
        return altered(
            self,
            time=time,
            points=self.points + (shift if self.delays is None else shift - velocity * self.delays),
            delays=None,
            sensor=self.sensor + shift,
            hull=self.hull + shift,
            body=None if self.body is None else self.body + shift,
            surface=None if self.surface is None else self.surface - [0, 0, 0, time - self.time],
        )


class Hints(NamedTuple):
    """What the tracker knows of an object besides its outline."""

    usual: Array  # (U,) the probability of each usual object, by all but its size
    road: complex = 0j  # the way that it likely goes, or else that the sensor does, or 0
    velocity: complex | None = None  # of a new track, if that is known
    news: float = 1.0  # this view's share of the say about the size, against all earlier ones
    surroundings: Any = None  # what leaves it no room; see tracking/room.py


class Estimate(NamedTuple):
    time: float  # s
    mean: Array  # (11,)
    covariance: Array
    visible: Sequence[bool]  # whether length and width were measured
    classes: Sequence[float]  # probabilities
    kind: int  # the class that it goes by
    misfit: float  # m by which its outlines depart from the contour
    bias: float  # m^2 of lasting error in the centre, which is published but needs no wider gate


NO_ESTIMATE = Estimate(
    -np.inf,
    np.zeros(STATE_SIZE),
    np.zeros((STATE_SIZE, STATE_SIZE)),
    (False, False),
    [0.0] * len(CLASSES),
    UNKNOWN,
    0.0,
    0.0,
)


@dataclass
class Estimates(Table):
    """Their Gaussians, with a row for each track."""

    time: Array
    mean: Array
    covariance: Array

    @classmethod
    def of(cls, each: Sequence[Estimate]) -> Estimates:
        times, means, covariances, *_ = zip(*each)
        return cls(np.array(times), np.array(means), np.array(covariances))

    @classmethod
    def blank(cls, count: int) -> Estimates:
        return cls(np.zeros(count), np.zeros((count, STATE_SIZE)), np.zeros((count, STATE_SIZE, STATE_SIZE)))


class Filter(Protocol):
    def update(self, outline: Outline, hints: Hints | None) -> Estimate:
        """Without `hints`, the class and the unseen sides may stay as they are. The first call needs them."""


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
