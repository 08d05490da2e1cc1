"""The RBPF of Yurdakul, Çetinkaya, Çelebi and Özkan; docs/method.md lists the departures.

Particles carry yaw, centre, velocity and, if unknown, the exponent q. Each holds a Gaussian over
`inverse_powers`, the paper's λ = half_lengths^-q. Lengths are in units of `paper.scale` metres.
"""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array, Table, pairs
from superellipse_tracker.config import Config
from superellipse_tracker.filters import sizes
from superellipse_tracker.filters.base import HALVES, YAW, YAW_RATE, Estimate, Hints, Outline
from superellipse_tracker.superellipse import visible_extents

# The paper's values. Its noises are per step of PERIOD seconds.
PERIOD = 0.1
MARGIN = 0.5
SCALE_STD = 0.3
INVERSE_POWER_STD = 1e-4
EXPONENT_STD = 0.1
FIRST_HALF_LENGTHS = np.array([2.0, 1.0])
FIRST_VARIANCE = 100.0
FIRST_YAW_STD = np.pi / 4
FIRST_CENTRE_STD = 1.0
FIRST_VELOCITY_STD = 2.0
FIRST_EXPONENT, FIRST_EXPONENT_STD = 2.0, 0.2

EXPONENT_LIMITS = (1.05, 12.0)  # convex, and far from overflow


@dataclass
class Particles(Table):
    """One track's N particles."""

    yaw: Array
    centre: Array  # complex
    velocity: Array  # complex
    exponent: Array
    inverse_powers: Array  # (N, 2)
    covariance: Array  # (N, 2, 2), of the inverse powers

    @property
    def half_lengths(self) -> Array:
        return (np.maximum(_by_entry(self.inverse_powers), 1e-12) ** (-1 / self.exponent)).T

    @property
    def are_positive(self) -> Array:
        return np.minimum(*self.inverse_powers.T) > 0

    def visible(self, sensor: complex, axis: Array) -> Array:
        return visible_extents((sensor - self.centre) * axis.conjugate(), self.half_lengths, MARGIN)

    def change_exponent(self, exponent: Array) -> None:
        """λ means nothing without its q, so it is carried over to keep the half-lengths."""
        power = (exponent / self.exponent)[:, None]
        ratio = np.maximum(np.abs(self.inverse_powers), 1e-12) ** (power - 1)
        self.exponent, self.inverse_powers = exponent, self.inverse_powers * ratio
        self.covariance = self.covariance * (power * ratio)[:, :, None] * (power * ratio)[:, None, :]

    def seen(self, points: Array, sensor: complex) -> Seen:
        axis, sums, products, low, high = kernels.power_sums(points, self.centre, self.yaw, self.exponent)
        return Seen(
            axis, sums, products, low, high, self.visible(sensor, axis), np.full(len(axis), len(points))
        )


@dataclass
class Seen(Table):
    """A scan's points in each particle's frame. A row of the measurement matrix H is (|x|^q, |y|^q)."""

    axis: Array  # (N,) complex: the way of its yaw
    sums: Array  # (N, 2): Hᵀ1
    products: Array  # (N, 2, 2): HᵀH
    low: Array  # (N, 2) the least x and y
    high: Array
    visible: Array  # (N, 2) the masks b
    count: Array  # of the points, M


def log_likelihoods(particles: Particles, seen: Seen, variance: float) -> Array:
    """PF-WU: the implicit measurement Hλ = 1, and the scale constraints of the visible extents.

    The paper picks its γ so that γ times the marginalised variance r + H Σ Hᵀ equals r for every
    particle and point, so r is what stands here.
    """
    mean, half, sums = (
        _by_entry(one) for one in (particles.inverse_powers, particles.half_lengths, seen.sums)
    )
    squares = (mean * (_times(_by_entry(seen.products), mean) - 2 * sums)).sum(0) + seen.count  # |Hλ − 1|²
    implicit = -0.5 * (squares / variance + seen.count * np.log(2 * np.pi * variance))
    scale = -((half + seen.low.T) ** 2 + (half - seen.high.T) ** 2) / (2 * SCALE_STD**2)
    scale -= np.log(2 * np.pi * SCALE_STD**2)
    total, positive = implicit + (scale * _by_entry(seen.visible)).sum(0), particles.are_positive
    return np.where(positive, total, -np.inf) if positive.any() else total


def kalman_update(particles: Particles, seen: Seen, variance: float) -> None:
    """KF-MU with the masked gain, in 2 x 2 information form."""
    mean, prior = _by_entry(particles.inverse_powers), _by_entry(particles.covariance)
    products, mask = _by_entry(seen.products), _by_entry(seen.visible)
    posterior = _inverse(_inverse(prior) + products / variance)
    step = _times(posterior, _by_entry(seen.sums) - _times(products, mean)) / variance
    particles.inverse_powers = (mean + mask * step).T
    # Joseph's form for the masked gain: a hidden variance stays, and Σ stays positive definite.
    particles.covariance = np.where(mask[:, None] | mask, posterior, prior).T


def _by_entry(values: Array) -> Array:
    """With the particles along the last axis, where NumPy is several times as quick as over a short one."""
    return np.ascontiguousarray(values.T)


def _times(matrices: Array, vectors: Array) -> Array:
    return matrices[0] * vectors[0] + matrices[1] * vectors[1]


def _inverse(matrices: Array) -> Array:
    """Of symmetric positive definite 2 x 2 matrices, even those that rounding left singular."""
    (a, b), (_, d) = matrices
    return np.array([[d, -b], [-b, a]]) / np.maximum(a * d - b * b, 1e-12 * a * d)


def systematic(log_weights: Array, rng: np.random.Generator) -> Array:
    """Parents for a new generation, from one comb of evenly spaced draws."""
    edges, count = np.cumsum(np.exp(log_weights - log_weights.max())), len(log_weights)
    passed = np.ceil(edges / edges[-1] * count - rng.random()).astype(int)
    return np.bincount(passed, None, count + 1).cumsum()[:count]


class PaperFilter:
    capacity = 256

    def __init__(self, config: Config, rng: np.random.Generator) -> None:
        self._config, self._exponent, self._rng = config.paper, config.filter.exponent, rng
        self._prior, self._size = sizes.prior_of(config.filter.sizes), sizes.NO_SIZE
        self._first_speed_std = config.tracking.max_speed / 3
        self._time: float | None = None
        self._first_mean: complex | None = None  # of the first points, until the next give a velocity
        self._yaw = self._yaw_rate = 0.0

    def update(self, outline: Outline, hints: Hints | None) -> Estimate:
        points, sensor = outline.points / self._config.scale, outline.sensor / self._config.scale
        if self._time is None:
            self._particles, self._first_mean, elapsed = self._first_particles(points), points.mean(), 0.0
        else:
            elapsed = max(outline.time - self._time, 1e-3)
            self._advance(points, elapsed)
        self._time = outline.time
        axis = self._correct(points, sensor, elapsed)
        mean, covariance, visible = self._estimate(axis, sensor, elapsed)
        if hints:
            self._classify(mean, visible, hints)
        size = self._size
        return Estimate(outline.time, mean, covariance, visible, size.classes, size.kind, 0.0, 0.0)

    def _classify(self, mean: Array, visible: list[bool], hints: Hints) -> None:
        """The paper has no classes, so they come from the guided filter's prior over sizes."""
        least, most = mean[HALVES] * np.where(visible, [[0.9], [1.1]], [[0.5], [2.0]])
        evidence = sizes.Evidence(list(map(sizes.Bounds, least.tolist(), most.tolist())), hints.usual)
        self._size = sizes.posterior(evidence, self._prior, self._size.kind, False, False)

    def _advance(self, points: Array, elapsed: float) -> None:
        if self._first_mean is not None:
            velocity = (points.mean() - self._first_mean) / elapsed
            self._particles.velocity = velocity + FIRST_VELOCITY_STD * self._plane_noise()
            self._first_mean = None
        self._propagate(self._particles, elapsed)

    def _noise(self) -> Array:
        return self._rng.standard_normal(self._config.particles)

    def _plane_noise(self) -> Array:
        return self._noise() + 1j * self._noise()

    def _first_particles(self, points: Array) -> Particles:
        count, corners = self._config.particles, pairs(points)
        exponent = np.full(count, self._exponent)
        if self._config.learn_exponent:
            exponent = np.clip(FIRST_EXPONENT + FIRST_EXPONENT_STD * self._noise(), *EXPONENT_LIMITS)
        middle = complex(*(corners.min(0) + corners.max(0)) / 2)
        return Particles(
            yaw=FIRST_YAW_STD * self._noise(),
            centre=middle + FIRST_CENTRE_STD * self._plane_noise(),
            velocity=np.zeros(count, complex),
            exponent=exponent,
            inverse_powers=(FIRST_HALF_LENGTHS[:, None] ** -exponent).T,
            covariance=(FIRST_VARIANCE * np.eye(2)[..., None]).repeat(count, 2).T,
        )

    def _propagate(self, particles: Particles, elapsed: float) -> None:
        """PF-S from the transition density, and KF-TU."""
        config, spread = self._config, np.sqrt(elapsed / PERIOD)
        push = config.acceleration_std / config.scale * elapsed * self._plane_noise()
        particles.centre += (particles.velocity + push / 2) * elapsed
        particles.velocity += push
        particles.yaw += config.yaw_std * spread * self._noise()
        if config.learn_exponent:
            exponent = particles.exponent + EXPONENT_STD * spread * self._noise()
            particles.change_exponent(np.clip(exponent, *EXPONENT_LIMITS))
        for entry in (0, 1):
            particles.covariance[:, entry, entry] += (INVERSE_POWER_STD * spread) ** 2

    def _correct(self, points: Array, sensor: complex, elapsed: float) -> Array:
        """Gives the axes of the new particles."""
        variance, seen = self._config.contour_std**2, self._particles.seen(points, sensor)
        # Weighed by its first λ, a guess, a particle would be chosen for suiting a 4 x 2 m car.
        update_first = not elapsed and not self._config.learn_exponent
        if update_first:
            kalman_update(self._particles, seen, variance)
            seen.visible = self._particles.visible(sensor, seen.axis)
        log_weights = log_likelihoods(self._particles, seen, variance)
        parents = systematic(log_weights, self._rng)
        self._particles = self._particles[parents]
        if not update_first:
            kalman_update(self._particles, seen[parents], variance)
        return seen.axis[parents]

    def _estimate(self, axis: Array, sensor: complex, elapsed: float) -> tuple[Array, Array, list[bool]]:
        """Mean and covariance, and whether each extent is visible."""
        particles, scale = self._particles, self._config.scale
        positive = particles.are_positive
        if 0 < np.count_nonzero(positive) < len(positive):
            particles, axis = particles[positive], axis[positive]
        turn = math.remainder(cmath.phase(axis @ axis) / 2 - self._yaw, math.pi)
        self._yaw += turn
        if elapsed:  # the paper has no yaw rate: this is the yaw's change, smoothed over 0.5 s
            self._yaw_rate += (turn / elapsed - self._yaw_rate) * -np.expm1(-elapsed / 0.5)
        # Where λ is near zero or below, no size is known: report a large one, not an infinite one.
        half_lengths = np.minimum(particles.half_lengths.T, 5 * FIRST_HALF_LENGTHS[:, None])
        centre, velocity, yaw = particles.centre * scale, particles.velocity * scale, particles.yaw
        yaw = yaw - np.pi * np.rint((yaw - self._yaw) / np.pi)
        contour = centre.real, centre.imag, yaw, *(half_lengths * scale), 1 / particles.exponent
        states = np.array([*contour, velocity.real, velocity.imag])
        mean = np.array([*states.mean(1), self._yaw_rate, 0, 0])  # the paper has no acceleration
        # Resampling leaves few distinct particles, so their spread alone would be near zero.
        speed_std = self._config.acceleration_std * PERIOD if elapsed else self._first_speed_std
        floor = np.array([*[SCALE_STD * scale / 2] * 5, 0, speed_std, speed_std, 0, 0, 0])
        floor[[YAW, YAW_RATE]] = self._config.yaw_std, self._config.yaw_std / 0.5
        covariance, offsets = np.diag(floor**2), states - mean[:YAW_RATE, None]
        covariance[:YAW_RATE, :YAW_RATE] += offsets @ offsets.T / len(axis)
        visible = [2 * np.count_nonzero(mask) > len(mask) for mask in particles.visible(sensor, axis).T]
        return mean, covariance, list(map(bool, visible))
