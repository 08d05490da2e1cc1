"""What a simulated scene is made of: bodies, their paths, and a Lidar."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from superellipse_tracker import superellipse
from superellipse_tracker.arrays import Array

Path = Callable[[float], tuple[complex, float]]  # seconds -> place, yaw
PATH_STEP = 0.002  # s


def standing(place: complex, yaw: float = 0.0) -> Path:
    return lambda _: (place, yaw)


def driving(start: complex, yaw: float, legs: Sequence[Sequence[float]]) -> Path:
    """Legs of (seconds, speed at the end, turn of the course, further turn of the body).

    The first leg is driven at its own speed throughout, and the turns may be left out.
    """
    table = np.array([[0, legs[0][1], 0, 0], *([*leg, 0, 0][:4] for leg in legs)], float)
    knots = np.cumsum(table[:, 0])
    times = np.arange(0, knots[-1] + 1, PATH_STEP)
    middles = times + PATH_STEP / 2
    course, slip = np.cumsum(table[:, 2]) + yaw, np.cumsum(table[:, 3])
    velocity = np.interp(middles, knots, table[:, 1]) * np.exp(1j * np.interp(middles, knots, course))
    places = start + (np.cumsum(velocity) - velocity) * PATH_STEP

    def path(time: float) -> tuple[complex, float]:
        index = int(np.clip(time / PATH_STEP, 0, len(times) - 1))
        place = places[index] + velocity[index] * (time - times[index])
        return complex(place), float(np.interp(time, knots, course + slip))

    return path


@dataclass(frozen=True, eq=False)
class Body:
    """An upright prism. Scenery has no truth; an infinite exponent stands for a box label."""

    outline: Array  # complex vertices about its centre
    path: Path
    exponent: float = np.inf
    heights: tuple[float, float] = (0.0, 1.5)  # of its base and top, above the ground
    scenery: bool = False
    # What beams meet at a time in place of the whole: outlines about its centre, with their heights.
    parts: Callable[[float], Sequence[tuple[Array, tuple[float, float]]]] | None = None

    def prisms(self, time: float) -> Sequence[tuple[Array, tuple[float, float]]]:
        return self.parts(time) if self.parts else [(self.outline, self.heights)]

    @property
    def size(self) -> tuple[float, float]:
        return float(np.ptp(self.outline.real)), float(np.ptp(self.outline.imag))

    def velocity(self, time: float) -> complex:
        return (self.path(time + PATH_STEP)[0] - self.path(time - PATH_STEP)[0]) / (2 * PATH_STEP)


def rounded(length: float, width: float, exponent: float, path: Path, height: float = 1.5) -> Body:
    outline = superellipse.contour(length / 2, width / 2, exponent, 160)
    return Body(outline, path, exponent, (0.0, height))


def mirrored(length: float, width: float, left_side: Sequence[complex]) -> Array:
    """A symmetric outline from its left side, given front to back within the square of ±1."""
    left = np.array(left_side)
    unit = np.concatenate([left, left[::-1].conj()])
    return unit.real * length / 2 + 0.5j * unit.imag * width


def box(length: float, width: float) -> Array:
    return mirrored(length, width, [1 + 1j, -1 + 1j])


def wall(start: complex, end: complex, height: float = 6.0) -> Body:
    path = standing((start + end) / 2, float(np.angle(end - start)))
    return Body(box(abs(end - start), 0.1), path, heights=(-3.0, height), scenery=True)


@dataclass(frozen=True)
class Lidar:
    """The defaults are the paper's sensor. Angles are in degrees."""

    period: float = 0.1
    beam_step: float = 0.2
    field_of_view: float = 360.0
    elevations: tuple[float, ...] = ()  # none for a planar scanner
    height: float = 0.5
    max_range: float = 100.0
    range_std: float = 0.01
    bearing_std: float = 0.005
    specks: float = 0.0  # share of the beams that end on rain or dust
    sweep_time: float = 0.0  # s from the first beam to the last

    @property
    def bearings(self) -> Array:
        count = round(self.field_of_view / self.beam_step)
        return np.radians(np.arange(count) * self.beam_step - self.field_of_view / 2)


@dataclass(frozen=True)
class Scene:
    bodies: Sequence[Body]
    duration: float
    sensor: Path = field(default_factory=lambda: standing(0j))
    lidar: Lidar = Lidar()
    slope: float = 0.0  # of the ground, along x
    preset: str = "road"

    @property
    def times(self) -> Array:
        return np.arange(round(self.duration / self.lidar.period)) * self.lidar.period
