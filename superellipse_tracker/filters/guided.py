"""The guided RBPF, for all tracks at once. docs/method.md derives it.

A particle is a history of discrete choices: a size class in one orientation, and a manoeuvre for
each step. Given those it holds a Gaussian over contour, velocity and yaw rate.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.config import Config
from superellipse_tracker.filters import motion, resampling, seeding
from superellipse_tracker.filters.base import (
    STATE_SIZE,
    VX,
    VY,
    YAW_RATE,
    A,
    B,
    Estimates,
    Outlines,
    X,
    Y,
    velocities,
)
from superellipse_tracker.filters.correction import Correction, Priors, correct
from superellipse_tracker.filters.measurement import Observation
from superellipse_tracker.filters.noise import Noise
from superellipse_tracker.filters.particles import Particles
from superellipse_tracker.filters.reseeding import reseed
from superellipse_tracker.filters.sizes import Bounds, log_usualness

ITERATIONS, FIRST_ITERATIONS = 2, 4  # all tracks share the count: more where most are new
SHORTEST_STEP = 1e-4  # s; also what a new track is predicted over
FIRST_YAW_RATE_STD = 0.4  # rad/s
# An object's misfit repeats from scan to scan and would add up to certainty, mostly about the side
# that is never seen. So weights allow for more misfit, and return to their priors; both go further
# while an extent has never been seen. Each pair is (all seen, guessing).
LENIENCE = (0.3, 1.5)  # times `filter.roughness`
EVIDENCE_TIME = (3.0, 1.0)  # s
RESEED_EVERY = 3  # updates
NEWCOMER_WEIGHT = 0.3  # against an equally usual strongest particle
NEWCOMER_GAIN = 2.0  # the most log weight that a fresh fit can win in its first scan
GUESS_GAIN = 1.0  # the same for any particle, in any scan, while an extent is a guess


class GuidedFilter:
    """Each particle is fitted to the scan and weighted by its evidence, not drawn blind."""

    capacity = 24

    def __init__(self, config: Config) -> None:
        self._config, self._first_speed_std = config.filter, config.tracking.max_speed / 3
        self._rng = np.random.default_rng(config.filter.seed)
        self._particles, self._noise = Particles.none(config.filter.particles), Noise.first(0, 0)
        self._bounds, self._times, self._updates = Bounds.none(0), np.zeros(0), 0

    def update(self, rows: Array, outlines: Outlines) -> Estimates:
        new = rows >= len(self._times)
        if new.any():
            self._start(outlines[new])
        particles, times, config = self._particles[rows], self._times[rows], self._config
        noise, bounds = self._noise[rows].allowing(outlines.hole), self._bounds[rows]
        elapsed = np.maximum(outlines.time - times, SHORTEST_STEP)[:, None]
        best = particles.mean[particles.strongest]
        outlines = replace(outlines, points=outlines.points - velocities(best)[:, None] * outlines.delays)

        usual = log_usualness(particles.mean, particles.covariance, outlines.heights, config.sizes)
        prior = usual + bounds.log_agreement(particles.mean, np.sqrt(noise.total))
        fading = -np.expm1(-elapsed / np.take(EVIDENCE_TIME, bounds.guessing)[:, None])
        log_weight = resampling.normalised(particles.log_weight + fading * (prior - particles.log_weight))
        bounds = bounds.turned(best, elapsed[:, 0])

        means, covariances = motion.under_each_manoeuvre(
            particles.mean, particles.covariance, elapsed, config.acceleration, noise.lag[:, None]
        )
        # The weakest particle makes way for a newcomer with the leader's motion.
        due = np.flatnonzero(~new & (self._updates % RESEED_EVERY == 0))
        leader, weakest = log_weight[due].argmax(1), log_weight[due].argmin(1)
        if len(due):
            fresh, roughness = (means[:, due, leader], covariances[:, due, leader]), np.sqrt(noise.total[due])
            promise = reseed(*fresh, outlines[due], roughness, bounds[due], config, self._rng)
            means[:, due, weakest], covariances[:, due, weakest] = fresh
            log_weight[due, weakest] = np.log(NEWCOMER_WEIGHT) + promise - usual[due, leader]

        guessing, iterations = bounds.guessing * ~new, FIRST_ITERATIONS if new.mean() > 0.5 else ITERATIONS
        lenience = (np.take(LENIENCE, guessing) * config.roughness) ** 2
        seen = Observation(outlines, noise, lenience, bounds.prove(means[-1]))
        priors = Priors(means, covariances, motion.switching(particles.manoeuvre, elapsed), elapsed)
        result = correct(priors, seen, config, iterations, self._rng)
        result.particles.log_weight = log_weight + _moderated(result, log_weight, (due, weakest), guessing)

        estimates, self._particles[rows], self._noise[rows], self._bounds[rows] = self._conclude(
            result, seen, bounds, elapsed
        )
        self._times[rows], self._updates = outlines.time, self._updates + 1
        return estimates

    def keep(self, kept: Array) -> None:
        self._particles, self._noise = self._particles[kept], self._noise[kept]
        self._bounds, self._times = self._bounds[kept], self._times[kept]

    def _start(self, outlines: Outlines) -> None:
        """New rows, holding the most promising seeds as their priors."""
        count, config = len(outlines), self._config
        noise = Noise.first(count, config.roughness)
        seeds = seeding.hypotheses(outlines, np.sqrt(noise.total), config, np.full(count, np.nan))
        ranks = np.arange(config.particles) % seeds.log_prior.shape[1]
        picks = np.argsort(-seeds.promise, axis=1, kind="stable")[:, ranks]
        mean, deviation = (
            values[np.arange(count)[:, None], picks] for values in (seeds.mean, seeds.deviation)
        )
        deviation[..., [VX, VY]], deviation[..., YAW_RATE] = self._first_speed_std, FIRST_YAW_RATE_STD
        covariance = deviation[..., None] ** 2 * np.eye(STATE_SIZE)
        log_weight = np.take_along_axis(seeds.log_prior, picks, 1) - np.log(np.bincount(ranks)[ranks])
        self._particles = self._particles.joined(Particles(mean, covariance, np.ones_like(picks), log_weight))
        self._noise, self._bounds = self._noise.joined(noise), self._bounds.joined(Bounds.none(count))
        self._times = np.append(self._times, outlines.time)

    def _conclude(
        self, result: Correction, seen: Observation, bounds: Bounds, elapsed: Array
    ) -> tuple[Estimates, Particles, Noise, Bounds]:
        particles = result.particles
        particles.log_weight = resampling.normalised(np.nan_to_num(particles.log_weight, nan=-1e9))
        best, (mean, covariance) = particles.strongest, particles.merged()
        # No number of scans averages away what the object lacks of being a superellipse.
        covariance[:, [X, Y, A, B], [X, Y, A, B]] += seen.noise.misfit[:, None]
        visible = result.sight.visible[best]
        return (
            Estimates(seen.outlines.time, mean, covariance, visible),
            particles.resampled(self._rng),
            seen.noise.learnt(result.residuals[best], seen.outlines.valid, self._config.roughness),
            bounds.learnt(mean, covariance, result.sight.half_spans[best], visible, elapsed),
        )


def _moderated(
    result: Correction, log_weight: Array, newcomers: tuple[Array, Array], guessing: Array
) -> Array:
    """This scan's log evidence over the leading particle's, within what one scan can be trusted for."""
    rivals = log_weight.copy()
    rivals[newcomers] = -np.inf
    leaders = np.arange(len(rivals)), rivals.argmax(1)
    gain = result.particles.log_weight - result.particles.log_weight[leaders][:, None]
    # While an extent is a guess, a newcomer that fits as well is not charged for starting afresh.
    as_good = np.minimum(result.costs[leaders][:, None] - result.costs, 0)[newcomers]
    gain[newcomers] = np.where(guessing[newcomers[0]], as_good, np.minimum(gain[newcomers], NEWCOMER_GAIN))
    return np.minimum(gain, np.where(guessing, GUESS_GAIN, np.inf)[:, None])
