"""The guided RBPF, for all tracks at once. docs/method.md derives it.

A particle is a hypothesis about the shape: its orientation, and whether it is a true superellipse.
Given that, class, unseen sides and manoeuvre are summed over, and the rest is a Gaussian.
"""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array, altered, indices
from superellipse_tracker.classes import CLASSES, IS_RIDDEN, WALKS
from superellipse_tracker.config import Config
from superellipse_tracker.filters import motion, seeding
from superellipse_tracker.filters.base import (
    HALVES,
    VX,
    VY,
    YAW_RATE,
    A,
    B,
    Estimates,
    Outlines,
    Probe,
    X,
    Y,
    unit_variance,
    velocities,
)
from superellipse_tracker.filters.completion import Completion, as_before, complete
from superellipse_tracker.filters.constraints import constrain
from superellipse_tracker.filters.correction import Priors, correct, resized
from superellipse_tracker.filters.measurement import Observation
from superellipse_tracker.filters.noise import Noise
from superellipse_tracker.filters.particles import Particles, merged
from superellipse_tracker.filters.reseeding import reseed, with_leaders_motion
from superellipse_tracker.filters.reweighting import TOLERANCE, reweighted

PLANAR_ITERATIONS, CLOUD_ITERATIONS, FIRST_ITERATIONS = 1, 2, 4  # of the fit; the last where most are new
SHORTEST_STEP = 1e-4  # s; also what a new track is predicted over
FIRST_YAW_RATE_STD = 0.4  # rad/s
ASYMMETRY = (0.07, 0.1)  # a real object's middle is off its outline's by this share of its half-length, or m
ENCLOSING = 1.6  # misfits by which a contour lies outside the middle of the returns, to enclose them
SPOKES = 1.5  # times `filter.roughness`; a bicycle's returns lie this far inside its contour
HANDED_ON = 0.15  # relative doubt about the velocity of a new track that is known to have one
STIRRING = 1.0  # times `tracking.min_speed`; the least of that doubt
RESEED_EVERY = 2  # updates
PLACE_AND_SIZE = unit_variance(X, Y, A, B)


class GuidedFilter:
    """Each particle is fitted to the scan and weighted by its evidence, not drawn blind."""

    capacity = 24

    def __init__(self, config: Config) -> None:
        self._config, self._rng = config, np.random.default_rng(config.filter.seed)
        self._particles: Particles | None = None
        self._guessed = np.zeros(0, bool)  # whether each track began without a velocity
        self._noise, self._times, self._updates = Noise.first(0, 0), np.zeros(0), 0

    def update(self, rows: Array, outlines: Outlines, probe: Probe | None = None) -> Estimates:
        new, config = rows >= len(self._times), self._config
        if new.any():
            self._start(outlines[new])
        assert self._particles
        particles, noise = self._particles[rows], self._noise[rows]
        priors, outlines, inset = self._predict(rows, particles, noise, outlines)
        if self._updates % RESEED_EVERY == 0:
            slot = self._updates // RESEED_EVERY % config.filter.particles
            reseed(particles, priors, slot, outlines, noise, config.filter, self._rng)
        seen = self._observation(particles, noise, outlines, inset)
        completion = complete(particles, priors.means[-1], priors.covariances[-1], seen, probe, config)
        priors = resized(priors, seen, completion, particles.measured, config.filter)
        iterations = CLOUD_ITERATIONS if outlines.ring_gap.any() else PLANAR_ITERATIONS
        iterations = FIRST_ITERATIONS if 2 * np.count_nonzero(new) > len(new) else iterations
        result = with_leaders_motion(correct(priors, seen, completion, config.filter, iterations), particles)

        roughness = config.filter.roughness
        self._particles[rows] = particles = reweighted(particles, result, completion, noise, roughness)
        closest = np.arange(len(rows)), np.where(seen.awake, result.costs, np.inf).argmin(1)
        self._noise[rows] = noise = noise.learnt(result.residuals[closest], outlines, inset, roughness)
        self._times[rows], self._updates = outlines.time, self._updates + 1
        return _estimates(particles, completion, noise, outlines)

    def follow(self, rows: Array, outlines: Outlines) -> Estimates:
        """Only each particle's Gaussian learns. Weights, bounds, classes and noise stay."""
        assert self._particles
        kept, particles, noise = self._particles, self._particles[rows], self._noise[rows]
        priors, outlines, inset = self._predict(rows, particles, noise, outlines)
        seen = self._observation(particles, noise, outlines, inset)
        completion = as_before(particles, priors.means[-1], seen, self._config)
        result = correct(priors, seen, completion, self._config.filter, PLANAR_ITERATIONS)
        kept.mean[rows] = particles.mean = result.mean
        kept.covariance[rows] = particles.covariance = result.covariance
        kept.manoeuvres[rows], self._times[rows] = result.manoeuvres, outlines.time
        self._noise.scans[rows], self._noise.lag[rows] = noise.scans + 1, 0
        return _estimates(particles, completion, noise, outlines)

    def _predict(
        self, rows: Array, particles: Particles, noise: Noise, outlines: Outlines
    ) -> tuple[Priors, Outlines, Array]:
        """Also gives the outlines at the times of the priors, and how far inside the contours they lie."""
        config, times = self._config.filter, self._times[rows]
        elapsed = np.maximum(outlines.time - times, SHORTEST_STEP)[:, None]
        kinds, walks = particles.choice % len(CLASSES), np.isfinite(outlines.body)[:, None]
        rides = IS_RIDDEN[kinds[particles.leaders]]
        constrain(particles, outlines, noise, rides, config.roughness)
        means, covariances = motion.under_each_manoeuvre(
            particles.mean,
            particles.covariance,
            elapsed[:, 0],
            config.acceleration,
            noise.lag,
            ~(walks | WALKS[kinds]),
        )
        if (young := (noise.scans == 2) & self._guessed[rows]).any():
            motion.allow_false_start(covariances, young, elapsed, self._config.tracking.max_speed / 3)
        chances = motion.switching(particles.manoeuvres.transpose(2, 0, 1), elapsed)
        inset = np.where(rides, SPOKES * config.roughness, ENCLOSING * np.sqrt(noise.shown))
        return Priors(means, covariances, chances, elapsed), _at_one_time(outlines, times, particles), inset

    def _observation(
        self, particles: Particles, noise: Noise, outlines: Outlines, inset: Array
    ) -> Observation:
        tolerance = (TOLERANCE * self._config.filter.roughness) ** 2
        return Observation(outlines, noise, particles.exact, particles.awake, inset, tolerance)

    def keep(self, kept: Array) -> None:
        if self._particles:
            self._particles, self._noise, self._times = (
                self._particles[kept],
                self._noise[kept],
                self._times[kept],
            )
            self._guessed = self._guessed[kept]

    def _start(self, outlines: Outlines) -> None:
        config, count = self._config.filter, len(outlines)
        noise = Noise.first(count, config.roughness)
        slots = np.arange(config.particles)[None].repeat(count, 0)
        courses = np.where(
            (slots == seeding.COURSE) & (outlines.road != 0)[:, None],
            np.angle(outlines.road)[:, None],
            self._rng.uniform(0, np.pi, slots.shape),
        )
        particles = seeding.seeds(
            outlines,
            np.where(slots > seeding.RHOMBUS, seeding.COURSE, slots),
            courses,
            np.sqrt(noise.total),
            config,
        )
        speed_std, covariance = self._config.tracking.max_speed / 3, particles.covariance
        covariance[..., VX, VX] = covariance[..., VY, VY] = speed_std**2
        for row in indices(np.isfinite(outlines.velocity)):
            velocity = outlines.velocity[row]
            particles.mean[row, :, VX : VY + 1] = velocity.real, velocity.imag
            covariance[row, :, VX, VX] = covariance[row, :, VY, VY] = (HANDED_ON * abs(velocity)) ** 2 + (
                STIRRING * self._config.tracking.min_speed
            ) ** 2
        covariance[..., YAW_RATE, YAW_RATE] = FIRST_YAW_RATE_STD**2
        self._particles = particles if self._particles is None else self._particles.joined(particles)
        self._guessed = np.append(self._guessed, np.isnan(outlines.velocity))
        self._noise, self._times = self._noise.joined(noise), np.append(self._times, outlines.time)


def _at_one_time(outlines: Outlines, last_update: Array, particles: Particles) -> Outlines:
    """Each return moved to its outline's time, or the last update's if another sensor's was later."""
    time = np.maximum(outlines.time, last_update)
    late = outlines.time - time
    if not (late.any() or outlines.delays.any()):
        return outlines
    velocity = velocities(particles.mean[particles.leaders])
    shift = velocity * late
    points = outlines.points - velocity[:, None] * outlines.delays - shift[:, None]
    return altered(
        outlines,
        time=time,
        points=points,
        hull=outlines.hull - shift[:, None],
        body=outlines.body - shift,
        sensor=outlines.sensor - shift,
    )


def _estimates(particles: Particles, completion: Completion, noise: Noise, outlines: Outlines) -> Estimates:
    weights, sight = np.exp(particles.log_weight), completion.sight
    doubt = particles.doubt * ~particles.measured
    mean, covariance = merged(particles, weights, sight.loose_end, doubt)
    # No number of scans averages away what the object lacks of being a superellipse.
    covariance += noise.misfit[:, None, None] * PLACE_AND_SIZE
    measured = (weights * particles.measured.all(-1)).sum(1) * (noise.lasting < noise.white)
    asymmetry = (1 - measured) * np.minimum(ASYMMETRY[0] * mean[:, HALVES].max(1), ASYMMETRY[1]) ** 2
    visible = sight.visible[np.arange(len(mean)), weights.argmax(1)]
    return Estimates(
        outlines.time,
        mean,
        covariance,
        visible,
        (weights[..., None] * particles.classes).sum(1),
        np.sqrt(noise.shown),
        asymmetry,
    )
