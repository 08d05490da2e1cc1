"""The guided RBPF, for all tracks at once. docs/method.md derives it.

A particle is a history of discrete choices: a size class in one orientation, and a manoeuvre for
each step. Given those it holds a Gaussian over contour, velocity and yaw rate.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from superellipse_tracker.arrays import Array, dot
from superellipse_tracker.config import Config
from superellipse_tracker.filters import motion, resampling, seeding
from superellipse_tracker.filters.base import (
    CONTOUR_SIZE,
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
    axes,
    velocities,
)
from superellipse_tracker.filters.correction import Correction, Priors, correct
from superellipse_tracker.filters.measurement import Observation
from superellipse_tracker.filters.noise import Noise
from superellipse_tracker.filters.particles import Particles
from superellipse_tracker.filters.sizes import Bounds, log_usualness

ITERATIONS, FIRST_ITERATIONS = 2, 4  # all tracks share the count: more where most are new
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
ON_COURSE = 0.75  # share of a moving track's newcomers that point along its course
FREE_SLIDE = 3.0  # log odds against a newcomer that would be moving sideways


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
        elapsed, best = (
            np.maximum(outlines.time - times, 1e-4)[:, None],
            particles.mean[particles.strongest],
        )
        outlines = replace(outlines, points=outlines.points - velocities(best)[:, None] * outlines.delays)

        usual = log_usualness(particles.mean, particles.covariance, outlines.heights, config.sizes)
        prior = usual + bounds.log_agreement(particles.mean, np.sqrt(noise.total))
        fading = -np.expm1(-elapsed / np.take(EVIDENCE_TIME, bounds.guessing)[:, None])
        log_weight = resampling.normalised(particles.log_weight + fading * (prior - particles.log_weight))
        bounds = bounds.turned(best, elapsed[:, 0])

        priors = self._predict(particles, elapsed, noise.lag[:, None])
        lenience = (np.take(LENIENCE, bounds.guessing * ~new) * config.roughness) ** 2
        due = np.flatnonzero(~new & (self._updates % RESEED_EVERY == 0))
        leaders, newcomers = (due, log_weight[due].argmax(1)), (due, log_weight[due].argmin(1))
        if len(due):
            promise = self._reseed(priors, leaders, newcomers, outlines[due], noise[due], bounds[due])
            log_weight[newcomers] = np.log(NEWCOMER_WEIGHT) + promise - usual[leaders]
        seen = Observation(outlines, noise, lenience, bounds.prove(priors.means[-1]))
        result = correct(
            priors, seen, config, FIRST_ITERATIONS if new.mean() > 0.5 else ITERATIONS, self._rng
        )
        result.particles.log_weight = log_weight + _moderated(
            result, log_weight, newcomers, bounds.guessing * ~new
        )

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

    def _predict(self, particles: Particles, elapsed: Array, lag: Array) -> Priors:
        means, covariances = motion.under_each_manoeuvre(
            particles.mean, particles.covariance, elapsed, self._config.acceleration, lag
        )
        return Priors(means, covariances, motion.switching(particles.manoeuvre, elapsed), elapsed)

    def _reseed(
        self,
        priors: Priors,
        leaders: tuple[Array, Array],
        newcomers: tuple[Array, Array],
        outlines: Outlines,
        noise: Noise,
        bounds: Bounds,
    ) -> Array:
        """Gives each newcomer a shape drawn afresh and the leader's motion. Returns its log prior.

        This is how a track recovers from a first view that was partial or misleading.
        """
        mean, covariance = priors.means[(slice(None), *leaders)], priors.covariances[(slice(None), *leaders)]
        velocity, doubt = velocities(mean[-1]), covariance[-1][:, [VX, VY], [VX, VY]].sum(1)
        on_course = (np.abs(velocity) ** 2 > 9 * doubt) & (self._rng.random(len(doubt)) < ON_COURSE)
        roughness, courses = np.sqrt(noise.total), np.where(on_course, np.angle(velocity), np.nan)
        seeds = seeding.hypotheses(outlines, roughness, self._config, courses)
        slide = np.minimum(
            dot(velocity[:, None], 1j * axes(seeds.mean)) ** 2 / (2 * doubt[:, None]), FREE_SLIDE
        )
        agreement = bounds.log_agreement(seeds.likely, roughness)
        picks = resampling.draw(seeds.promise + agreement - slide, self._rng.random(len(doubt)))
        chosen, contour = (np.arange(len(doubt)), picks), np.arange(CONTOUR_SIZE)

        likely = np.column_stack([seeds.likely[chosen][:, contour], mean[-1][:, CONTOUR_SIZE:]])
        mean[..., contour] = seeds.mean[chosen][:, contour]
        covariance[..., :CONTOUR_SIZE, :] = covariance[..., :CONTOUR_SIZE] = 0
        covariance[..., contour, contour] = seeds.deviation[chosen][:, contour] ** 2
        priors.means[(slice(None), *newcomers)], priors.covariances[(slice(None), *newcomers)] = (
            mean,
            covariance,
        )
        return (
            log_usualness(likely[:, None], covariance[-1][:, None], outlines.heights, self._config.sizes)[
                :, 0
            ]
            + agreement[chosen]
        )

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
