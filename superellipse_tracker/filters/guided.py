"""The guided RBPF of one track. docs/method.md derives it.

A particle is a history of what is not Gaussian: the orientation's mode, and whether the object is a true
superellipse. It holds every usual object, each with its weight, and these share its fit.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from superellipse_tracker.classes import TRAITS, UNKNOWN
from superellipse_tracker.config import Config
from superellipse_tracker.filters import motion, proposal, resampling, shapes, sizes, weights
from superellipse_tracker.filters.base import Estimate, Hints, Outline
from superellipse_tracker.filters.measurement import inset_of
from superellipse_tracker.filters.motion import Mixture
from superellipse_tracker.filters.noise import Noise
from superellipse_tracker.filters.particle import Particle
from superellipse_tracker.filters.surface import Surface

SHORTEST_STEP = 1e-4  # s
# Times more that a particle is worth keeping than a new shape, which can be drawn again: in a cloud, and in a
# planar scan, where a track starts as several shapes.
HISTORY = (3.0, 10.0)


class GuidedFilter:
    capacity = 24
    _last: Outline

    def __init__(self, config: Config, rng: np.random.Generator) -> None:
        self.particles: list[Particle] = []  # the heaviest first
        self.noise, self.surface = Noise(config.filter.roughness), Surface()
        self.classes: Sequence[float] = sizes.NO_SIZE.classes
        self.kind = UNKNOWN
        self._config, self._rng, self._prior = config, rng, sizes.prior_of(config.filter.sizes)
        self._road, self._began_blind = 0j, False  # as last hinted; and whether it had no velocity at first

    def update(self, outline: Outline, hints: Hints | None) -> Estimate:
        noise = self.noise
        if self.particles:
            outline = outline.at(max(outline.time, self._last.time), self.particles[0].velocity)
            elapsed = max(outline.time - self._last.time, SHORTEST_STEP)
            if hints:
                self.resample(outline, hints)
            priors = self.predict(outline, elapsed)
        else:
            assert hints
            priors, elapsed = self.start(outline, hints), 0.0
        fits = [
            proposal.fit(particle, prior, outline, hints, noise, self.kind, self._prior, elapsed)
            for particle, prior in zip(self.particles, priors)
        ]
        self._last, noise.scans, noise.lag = outline, noise.scans + 1, 0.0
        weights.weigh(self.particles, fits, noise, self._road)
        if hints:
            if len(residuals := min(fits, key=lambda fit: fit.cost).residuals):
                noise.learn(residuals, outline.points, inset_of(noise, TRAITS[self.kind]))
            self.classes = weights.classes_of(self.particles)
            self.kind = sizes.named(self.classes, self.kind)
        return weights.estimate(self.particles, noise, self.classes, self.kind, outline)

    def start(self, outline: Outline, hints: Hints) -> list[Mixture]:
        self._road, self._began_blind = hints.road, hints.velocity is None
        self._resampled, self.surface.returns = outline.time, outline.surface
        self.particles = shapes.first_particles(outline, hints, self.noise.deviation, self._config)
        if outline.body is not None and hints.velocity:
            motion.face_its_way(self.particles[0], False)
        return [Mixture(particle.mean[None], particle.covariance[None], [1.0]) for particle in self.particles]

    def resample(self, outline: Outline, hints: Hints) -> None:
        """Of all that each particle may become, draws those that are to be fitted."""
        self._road, noise, config = hints.road, self.noise, self._config.filter
        elapsed, self._resampled, successors, scores = outline.time - self._resampled, outline.time, [], []
        for particle in self.particles:
            for seed, chance in shapes.transitions(
                particle, outline, hints.road, noise, TRAITS[self.kind], elapsed
            ):
                # Any preference leaves the draw unbiased, since the weights are divided by it again.
                change = seed.exact - particle.exact if seed else 0
                preference = (
                    math.exp(change and change * noise.exact_log_odds) if seed else HISTORY[outline.planar]
                )
                successors.append((particle, seed, preference))
                scores.append(particle.weight * chance * preference)
        drawn = []
        for n, score in resampling.drawn(scores, config.particles, self._rng):
            particle, seed, preference = successors[n]
            if seed:
                particle = shapes.successor(particle, seed, outline, hints.road, noise.deviation, config)
            drawn.append((particle, score / preference))
        self.particles = resampling.without_duplicates(drawn, config.particles)

    def predict(self, outline: Outline, elapsed: float) -> list[Mixture]:
        """Each particle under each manoeuvre, given how far the object's surface has moved."""
        traits, noise, leader, last = TRAITS[self.kind], self.noise, self.particles[0], self._last
        displacement = self.surface.follow(outline.surface, leader, elapsed)
        step = motion.step_between(last, outline) if traits.has_panels else 0.0
        for particle in self.particles:
            if outline.body is None:
                motion.align(particle, traits.is_ridden, 0j if outline.planar else self._road)
            else:
                motion.face_its_way(particle, noise.scans == 1 and not outline.planar)
            if step:
                motion.recede(particle, outline.sensor, step)
        interval = motion.interval_of(elapsed, noise, step, displacement)
        ways = motion.manoeuvres(self._config.filter.acceleration, not traits.walks and outline.body is None)
        priors = [motion.predicted(particle, interval, ways) for particle in self.particles]
        if noise.scans == 2 and self._began_blind:
            for prior in priors:
                motion.allow_false_start(prior, elapsed, self._config.tracking.max_speed / 3)
        return priors
