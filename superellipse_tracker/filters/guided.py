"""The guided RBPF of one track. docs/method.md derives it.

A particle is a hypothesis about the shape: its orientation, and whether it is a true superellipse.
Given that, class, unseen sides and manoeuvre are summed over, and the rest is a Gaussian.
"""

from __future__ import annotations

import numpy as np

from superellipse_tracker.classes import TRAITS, Traits
from superellipse_tracker.config import Config
from superellipse_tracker.filters import (
    completion,
    motion,
    proposal,
    resampling,
    seeding,
    sizes,
    visibility,
    weights,
)
from superellipse_tracker.filters.base import Estimate, Hints, Outline
from superellipse_tracker.filters.belief import Belief
from superellipse_tracker.filters.measurement import inset_of, observation
from superellipse_tracker.filters.motion import Mixture
from superellipse_tracker.filters.noise import Noise
from superellipse_tracker.filters.particle import Particle
from superellipse_tracker.filters.proposal import Proposal
from superellipse_tracker.filters.surface import Surface

SHORTEST_STEP = 1e-4  # s


class GuidedFilter:
    """Each particle is fitted to the scan and weighted by its evidence, not drawn blind."""

    capacity = 24

    def __init__(self, config: Config, rng: np.random.Generator) -> None:
        self.particles: list[Particle] = []  # the heaviest first
        self.noise, self.belief, self.surface = Noise(config.filter.roughness), Belief(), Surface()
        self._config, self._rng, self._prior = config, rng, sizes.prior_of(config.filter.sizes)
        self._nursery, self._time = resampling.Nursery(config.filter, rng), 0.0
        self._bottom = 0.0  # of the last outline
        self._began_blind = False  # whether it had no velocity at first

    @property
    def traits(self) -> Traits:
        return TRAITS[self.belief.kind]

    def update(self, outline: Outline, hints: Hints | None) -> Estimate:
        if self.particles:
            outline = outline.at(max(outline.time, self._time), self.particles[0].velocity)
            elapsed = max(outline.time - self._time, SHORTEST_STEP)
            priors = self.predict(outline, hints.road if hints else 0j, elapsed)
        else:
            assert hints
            priors, elapsed = self.start(outline, hints), 0.0
        fits = [self.propose(*each, outline, hints, elapsed) for each in zip(self.particles, priors)]
        self._time, self.noise.scans, self.noise.lag = outline.time, self.noise.scans + 1, 0.0
        self._bottom = outline.bottom
        if hints:
            self.weigh(fits, outline)
            self.resample(outline, hints)
            self.belief.learn(weights.classes_of(self.particles), hints.news)
        return weights.estimate(self.particles, self.noise, self.belief, self._time)

    def start(self, outline: Outline, hints: Hints) -> list[Mixture]:
        self._began_blind = hints.velocity is None
        self.surface.returns = outline.surface
        self.particles = seeding.first_particles(
            outline, hints, self.noise.deviation, self._config, self._rng
        )
        if outline.body is not None and hints.velocity:
            motion.face_its_way(self.particles[0])
        return [motion.as_it_is(particle) for particle in self.particles]

    def predict(self, outline: Outline, road: complex, elapsed: float) -> list[Mixture]:
        """Each particle under each manoeuvre, given how far the object's surface has moved."""
        leader, walks = self.particles[0], self.traits.walks or outline.body is not None
        if outline.body is not None:
            self.particles = [leader]
            motion.face_its_way(leader)
        else:
            for particle in self.particles:
                motion.align(particle, self.traits.is_ridden, 0j if outline.planar else road)
        is_raked = self.traits.has_panels and not outline.is_roof
        step = motion.step_between(self._bottom, outline.bottom) if is_raked else 0.0
        displacement = self.surface.follow(outline.surface, leader, elapsed)
        interval = motion.interval_of(elapsed, self.noise, step, displacement)
        manoeuvres = motion.manoeuvres(self._config.filter.acceleration, has_wheels=not walks)
        priors = [motion.predicted(particle, interval, manoeuvres) for particle in self.particles]
        if self.noise.scans == 2 and self._began_blind:
            for prior in priors:
                motion.allow_false_start(prior, elapsed, self._config.tracking.max_speed / 3)
        return priors

    def propose(
        self, particle: Particle, priors: Mixture, outline: Outline, hints: Hints | None, elapsed: float
    ) -> Proposal:
        """Takes the particle to its posterior. Without `hints`, its bounds, class and unseen sides stay."""
        noise, is_new = self.noise, not elapsed
        sides = visibility.look(priors.means[-1], outline, noise, hints.surroundings if hints else None)
        if hints:
            completion.bound(particle, sides, outline, noise)
            completion.classify(particle, outline, hints, self.belief, self._prior)
            news = 1.0 if is_new else hints.news
            change = proposal.resizing(particle, sides, noise.misfit, elapsed, news, self.traits)
        else:
            change = proposal.unchanged(particle, sides)
        seen = observation(outline, noise, self.traits, particle.exact)
        fit = proposal.fitted(particle, priors, change, seen, self.traits, is_new)
        proposal.accept(particle, fit, sides, change, is_new)
        return fit

    def weigh(self, fits: list[Proposal], outline: Outline) -> None:
        """Also learns the noise, from the closest fit."""
        weights.weigh(self.particles, self.noise)
        closest = min(fits, key=lambda fit: fit.cost)
        self.noise.learn(closest.residuals, outline.points, inset_of(self.noise, self.traits))

    def resample(self, outline: Outline, hints: Hints) -> None:
        """The hopeless go, and so do the leader's twins. A newcomer may take their place."""
        self.particles = particles = resampling.survivors(self.particles, outline, self.noise)
        if newcomer := self._nursery.newcomer(particles, outline, hints, self.noise, self.traits):
            self.propose(newcomer, motion.as_it_is(newcomer), outline, hints, 0.0)
            newcomer.log_fit = particles[0].log_fit + resampling.NEWCOMER + particles[0].cost - newcomer.cost
            particles.append(newcomer)
        weights.normalise(particles, self.noise)
