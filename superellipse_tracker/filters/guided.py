"""The guided RBPF, for all tracks at once. docs/method.md derives it.

A particle is a history of discrete choices: a size class in one orientation, and a manoeuvre for
each step. Given those it holds a Gaussian over contour, velocity and yaw rate.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from superellipse_tracker.arrays import Array, Table, dot, pairs, wrap
from superellipse_tracker.config import Config
from superellipse_tracker.filters import measurement, motion, resampling, seeding, visibility
from superellipse_tracker.filters.base import (
    CONTOUR_SIZE,
    HALVES,
    ROUNDNESS,
    STATE_SIZE,
    VX,
    VY,
    YAW,
    YAW_RATE,
    A,
    B,
    Estimates,
    Outlines,
    X,
    Y,
    axes,
    quarter_turned,
    velocities,
)
from superellipse_tracker.filters.measurement import Noise, Quadratic
from superellipse_tracker.filters.sizes import Bounds, log_usualness

ROUNDNESS_LIMITS = (0.04, 0.92)
ITERATIONS, FIRST_ITERATIONS = 2, 4
SIZE_WANDER = 0.01  # of an extent per root second, for a perfect superellipse
MISFIT_WANDER = 0.3
ROUNDNESS_WANDER = 0.01
EVIDENCE_TIME = 3.0  # s over which a weight returns to its prior, since misfits repeat from scan to scan
RESEED_EVERY = 3  # updates; a newcomer has this long to prove itself
RESEED_PROBABILITY = 0.02
LENIENCE = 0.3
STRAY = 0.1
DEAD = 0.5
GROW = 1.0
TEMPER = 0.3  # resampling draws by weight to this power, so that unlikely shapes live longer
FIRST_YAW_RATE_STD = 0.4  # rad/s


@dataclass
class Particles(Table):
    """N particles of each of T tracks."""

    mean: Array  # (T, N, 9)
    covariance: Array  # (T, N, 9, 9)
    manoeuvre: Array  # (T, N)
    log_weight: Array  # (T, N)


@dataclass
class _Tracks(Table):
    time: Array
    updates: Array


class GuidedFilter:
    """Each particle is fitted to the scan and weighted by its evidence, not drawn blind."""

    capacity = 24

    def __init__(self, config: Config) -> None:
        self._config = config.filter
        self._first_speed_std = config.tracking.max_speed / 3
        self._rng = np.random.default_rng(config.filter.seed)
        shape = (0, config.filter.particles)
        self._particles = Particles(
            np.zeros((*shape, STATE_SIZE)),
            np.zeros((*shape, STATE_SIZE, STATE_SIZE)),
            np.zeros(shape, int),
            np.zeros(shape),
        )
        self._noise = Noise(np.zeros(0), np.zeros(0))
        self._tracks = _Tracks(np.zeros(0), np.zeros(0, int))
        self._bounds = Bounds.none(0)

    def add(self, outlines: Outlines) -> Estimates:
        noise = Noise(*np.full((2, len(outlines)), self._config.roughness**2 / 2))
        seeds = self._seeds(outlines, noise)
        ranks = np.arange(self._config.particles) % len(seeds.log_prior)
        picks = np.argsort(-seeds.promise, axis=1, kind="stable")[:, ranks]
        chosen = np.arange(len(outlines))[:, None], picks
        mean, deviation = seeds.mean[chosen], seeds.deviation[chosen]
        deviation[..., [VX, VY]], deviation[..., YAW_RATE] = self._first_speed_std, FIRST_YAW_RATE_STD
        covariance = deviation[..., None] ** 2 * np.eye(STATE_SIZE)
        log_weight = seeds.log_prior[picks] - np.log(np.bincount(ranks)[ranks])
        particles = Particles(mean, covariance, np.ones_like(picks), log_weight)
        estimates, particles, noise = self._correct(
            particles, mean[None], covariance[None], np.zeros(1), outlines, noise, np.zeros(picks.shape, bool), FIRST_ITERATIONS
        )
        self._particles, self._noise = self._particles.joined(particles), self._noise.joined(noise)
        self._tracks = self._tracks.joined(_Tracks(outlines.time, np.zeros(len(outlines), int)))
        self._bounds = self._bounds.joined(_learnt(Bounds.none(len(outlines)), estimates, outlines, 0.0))
        return estimates

    def update(self, rows: Array, outlines: Outlines) -> Estimates:
        particles, noise, tracks = self._particles[rows], self._noise[rows].allowing(outlines.hole), self._tracks[rows]
        elapsed = np.maximum(outlines.time - tracks.time, 1e-4)[:, None]
        best = particles.mean[np.arange(len(rows)), particles.log_weight.argmax(1)]
        travel = velocities(best)[:, None] * outlines.delays
        outlines = replace(outlines, points=outlines.points - travel)

        prior = log_usualness(particles.mean, particles.covariance, self._config.sizes)
        prior += self._bounds[rows].log_agreement(particles.mean, np.sqrt(noise.total))
        particles.log_weight += (prior - particles.log_weight) * -np.expm1(-elapsed / EVIDENCE_TIME)
        particles.log_weight = resampling.normalised(particles.log_weight)
        bounds = self._bounds[rows].turned(best, elapsed[:, 0])
        means, covariances = self._propagate(particles, elapsed)
        due = np.flatnonzero(tracks.updates % RESEED_EVERY == RESEED_EVERY - 1)
        if len(due):
            self._reseed(due, particles, means, covariances, outlines[due], noise[due], bounds[due])
        switching = motion.switching(particles.manoeuvre, elapsed)
        estimates, self._particles[rows], self._noise[rows] = self._correct(
            particles, means, covariances, switching, outlines, noise, bounds.prove(means[-1]), ITERATIONS, elapsed
        )
        self._tracks[rows] = _Tracks(outlines.time, tracks.updates + 1)
        self._bounds[rows] = _learnt(bounds, estimates, outlines, elapsed)
        return estimates

    def keep(self, kept: Array) -> None:
        self._particles, self._noise = self._particles[kept], self._noise[kept]
        self._tracks, self._bounds = self._tracks[kept], self._bounds[kept]

    def _seeds(self, outlines: Outlines, noise: Noise) -> seeding.Seeds:
        seeds = seeding.hypotheses(outlines, np.sqrt(noise.total), self._config.sizes)
        if not self._config.learn_exponent:
            seeds.mean[..., ROUNDNESS], seeds.deviation[..., ROUNDNESS] = 1 / self._config.exponent, 0
        return seeds

    def _propagate(self, particles: Particles, elapsed: Array) -> tuple[Array, Array]:
        """Each particle's prediction under each manoeuvre, along a new first axis."""
        free, wheeled = (
            motion.propagate(particles.mean, particles.covariance, elapsed, on_wheels)
            for on_wheels in (0.0, 1.0)
        )
        noise = motion.process_noise(particles.mean, elapsed, self._config.acceleration)
        moved = [wheeled if on_wheels else free for on_wheels in motion.ON_WHEELS]
        covariances = [c + vigour**2 * noise for (_, c), vigour in zip(moved, motion.VIGOUR)]
        return np.stack([mean for mean, _ in moved]), np.stack(covariances)

    def _reseed(
        self,
        due: Array,
        particles: Particles,
        means: Array,
        covariances: Array,
        outlines: Outlines,
        noise: Noise,
        bounds: Bounds,
    ) -> None:
        """Gives the weakest particle a shape drawn afresh and the strongest one's motion.

        This is how a track recovers from a first view that was partial or misleading.
        """
        weakest, strongest = particles.log_weight[due].argmin(1), particles.log_weight[due].argmax(1)
        mean, covariance = means[:, due, strongest], covariances[:, due, strongest]
        seeds = self._seeds(outlines, noise)
        slide = dot(velocities(mean[motion.FREE])[:, None], 1j * axes(seeds.mean))
        doubt = covariance[motion.FREE][:, [VX, VY], [VX, VY]].sum(1, keepdims=True)
        promise = seeds.promise - np.minimum(slide**2 / (2 * doubt), 3.0)
        agreement = bounds.log_agreement(seeds.mean, np.sqrt(noise.total))
        picks = resampling.draw(promise + agreement, self._rng.random(len(due)))
        chosen = np.arange(len(due)), picks
        mean[..., :CONTOUR_SIZE] = seeds.mean[chosen][:, :CONTOUR_SIZE]
        covariance[..., :CONTOUR_SIZE, :] = covariance[..., :CONTOUR_SIZE] = 0
        contour = np.arange(CONTOUR_SIZE)
        covariance[..., contour, contour] = seeds.deviation[chosen][:, :CONTOUR_SIZE] ** 2
        means[:, due, weakest], covariances[:, due, weakest] = mean, covariance
        particles.log_weight[due, weakest] = np.log(RESEED_PROBABILITY) + seeds.log_prior[picks] + agreement[chosen]

    def _correct(
        self,
        particles: Particles,
        means: Array,
        covariances: Array,
        switching: Array,
        outlines: Outlines,
        noise: Noise,
        proven: Array,
        iterations: int,
        elapsed: Array | float = 0.0,
    ) -> tuple[Estimates, Particles, Noise]:
        """Fit, draw the manoeuvre from its posterior, update, reweight and resample."""
        start, sight = _approach(means[-1], covariances[-1], outlines, noise)
        stretches = visibility.stretches(start, sight)
        halves = means[-1][..., HALVES]
        wander = (SIZE_WANDER * halves) ** 2 + MISFIT_WANDER**2 * noise.misfit[:, None, None]
        covariances += visibility.spread(wander * np.asarray(elapsed)[..., None], stretches)
        if self._config.learn_exponent:
            covariances[..., ROUNDNESS, ROUNDNESS] += ROUNDNESS_WANDER**2 * elapsed

        # A hidden extent is frozen, unless the points outgrow it.
        variances = covariances[-1][..., [A, B], [A, B]]
        excess = np.maximum(sight.half_spans - halves - DEAD * np.sqrt(noise.total)[:, None, None], 0) * np.maximum(~sight.visible, GROW)
        doubt = variances + noise.total[:, None, None]
        growth = excess * variances / (doubt + STRAY * excess**2)
        means = visibility.stretched(means, growth, stretches)
        start = visibility.stretched(start, growth, stretches)
        hidden = stretches * ~sight.visible[..., None]
        fit = self._fit(start, means[-1], covariances[-1], outlines, noise, hidden, proven, iterations)

        evidence = np.moveaxis(measurement.weigh(means, covariances, fit)[0], 0, -1) + switching
        manoeuvre = resampling.draw(evidence, self._rng.random(particles.manoeuvre.shape))
        drawn = (manoeuvre, *np.indices(manoeuvre.shape, sparse=True))
        mean, covariance = measurement.condition(means[drawn], covariances[drawn], fit)
        mean = self._within_limits(_restored(mean, means[drawn], hidden))
        lost = np.maximum(variances - covariance[..., [A, B], [A, B]], 0)
        covariance += visibility.spread(lost, hidden)

        log_weight = particles.log_weight + resampling.log_sum(evidence)
        log_weight -= (measurement.TAIL + 1) / 2 * np.log1p(excess**2 / doubt / measurement.TAIL).sum(-1)
        log_weight = resampling.normalised(np.nan_to_num(log_weight, nan=-1e9))
        particles = Particles(mean, covariance, manoeuvre, log_weight)
        best = np.arange(len(mean)), log_weight.argmax(1)
        estimates = Estimates(outlines.time, *_merged(particles), sight.visible[best])
        return estimates, self._resampled(particles), noise.learnt(fit.residuals[best], outlines.valid, 1.5 * self._config.roughness)

    def _fit(
        self,
        state: Array,
        mean: Array,
        covariance: Array,
        outlines: Outlines,
        noise: Noise,
        hidden: Array,
        proven: Array,
        iterations: int,
    ) -> Quadratic:
        """Gauss-Newton steps towards each particle's posterior mode, and the likelihood there."""
        doubt = covariance[..., [X, Y], [X, Y]].sum(-1) + covariance[..., YAW, YAW] * mean[..., A] ** 2
        slack = np.minimum(doubt, (mean[..., B] / 2) ** 2)[..., None]
        for _ in range(iterations):
            fit = measurement.linearise(state, outlines, noise, hidden, proven, slack)
            state = mean.copy()
            state[..., :CONTOUR_SIZE] = measurement.gauss_newton_step(mean, covariance, fit)
            state, slack = self._within_limits(_restored(state, mean, hidden)), slack / 10
        return measurement.linearise(state, outlines, noise, hidden, proven, 0.0, (LENIENCE * self._config.roughness) ** 2)

    def _within_limits(self, states: Array) -> Array:
        states[..., HALVES] = np.maximum(states[..., HALVES], self._config.roughness)
        states[..., ROUNDNESS] = np.clip(states[..., ROUNDNESS], *ROUNDNESS_LIMITS)
        return states

    def _resampled(self, particles: Particles) -> Particles:
        """Where few particles matter, the others make way; copies share their parent's weight."""
        chances = np.exp(resampling.normalised(TEMPER * particles.log_weight))
        count = chances.shape[1]
        depleted = (chances**2).sum(1) > 2 / count
        parents = np.where(depleted[:, None], resampling.systematic(chances, self._rng), range(count))
        children = particles[np.arange(len(parents))[:, None], parents]
        siblings = (parents[:, :, None] == parents[:, None, :]).sum(-1)
        children.log_weight = resampling.normalised(children.log_weight - np.log(siblings))
        return children


def _approach(
    mean: Array, covariance: Array, outlines: Outlines, noise: Noise
) -> tuple[Array, visibility.Sight]:
    """A start for the fit: each contour moved until its known ends meet the points' box."""
    sight = visibility.look(mean, outlines, np.sqrt(noise.total))
    middle, spare = (sight.low + sight.high) / 2, mean[..., HALVES] - sight.half_spans
    anchored = sight.facing | outlines.open_edges.any(1)[:, None, None]
    room = np.abs(spare)
    wanted = np.where(anchored, middle + sight.loose_end * spare, np.clip(0, middle - room, middle + room))
    doubt = covariance[..., [X, Y], [X, Y]].sum(-1) / 2
    trust = doubt / (doubt + 4 * noise.total[:, None] + (mean[..., B] / 5) ** 2)
    start = mean.copy()
    start[..., :2] += pairs(trust * (wanted[..., 0] + 1j * wanted[..., 1]) * axes(mean))
    return start, sight


def _learnt(bounds: Bounds, estimates: Estimates, outlines: Outlines, elapsed: Array | float) -> Bounds:
    spans = visibility.look(estimates.mean[:, None], outlines, np.zeros(len(outlines))).half_spans[:, 0]
    return bounds.learnt(estimates.mean, spans, estimates.visible, elapsed)


def _restored(states: Array, priors: Array, hidden: Array) -> Array:
    """The states with their hidden extents as before, and their seen sides where they are."""
    return visibility.stretched(states, priors[..., HALVES] - states[..., HALVES], hidden)


def _merged(particles: Particles) -> tuple[Array, Array]:
    """One Gaussian per track: the particles' mixture, each described like the strongest."""
    strongest = particles.mean[np.arange(len(particles)), particles.log_weight.argmax(1)]
    turn = wrap(strongest[:, None, YAW] - particles.mean[..., YAW])
    quarters = np.rint(turn / (np.pi / 2)).astype(int)
    mean, covariance = quarter_turned(particles.mean, particles.covariance, quarters)
    mean[..., YAW] = strongest[:, None, YAW] - turn + quarters * np.pi / 2
    weights = np.exp(particles.log_weight)[..., None]
    average = (weights * mean).sum(1)
    offsets = mean - average[:, None]
    scatter = (weights * offsets).swapaxes(1, 2) @ offsets
    return average, (weights[..., None] * covariance).sum(1) + scatter
