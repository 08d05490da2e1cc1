"""Which particles live on, and the newcomers by which a track recovers from a misleading first view.

Copies of a particle would stay copies, since no step draws noise. So none are made.
"""

from __future__ import annotations

import numpy as np

from superellipse_tracker.classes import UNKNOWN, Traits
from superellipse_tracker.config import FilterConfig
from superellipse_tracker.filters import seeding
from superellipse_tracker.filters.base import YAW, Hints, Outline
from superellipse_tracker.filters.noise import Noise
from superellipse_tracker.filters.particle import Particle
from superellipse_tracker.filters.seeding import BOX, COURSE, EXACT_BOX, Seed
from superellipse_tracker.filters.weights import SURELY_EXACT, exact_log_odds

HOPELESS = 4.0  # log odds against a particle's fit at which it goes
SLIGHT = 1e-4  # and the weight at which it does
NEWCOMER = -1.0  # log odds of a newcomer's past, against the leader's
YOUNG = 3  # scans, until which the noise is too little known to give up a particle
SAME_YAW = 0.04  # rad within which two particles are twins
BASIN = 0.1  # rad from which a fit would turn a box into a twin
SMOOTH = 0.015  # see `Noise.roughness`; a superellipse that fits so closely needs no rivals
SHAPELESS = 0.7  # probability of `unknown`, from which the orientation of a thing in a cloud matters little
SETTLED = 6  # reviews of a cloud, until which each may bring a newcomer
SELDOM = (3, 6)  # reviews from one newcomer to the next otherwise; and for what is shapeless


def survivors(particles: list[Particle], outline: Outline, noise: Noise) -> list[Particle]:
    leader, *rivals = particles
    if not outline.planar and noise.scans > YOUNG and any(particle.exact for particle in particles):
        # Fitted to the corner of a real car, a superellipse runs on to any length.
        for particle in particles if exact_log_odds(noise) < 0 else []:
            particle.give_up_exactness()
    if _is_shapeless(leader, outline):
        rivals = [one for one in rivals if one.exact or leader.exact]
    if noise.scans >= YOUNG:
        rivals = [one for one in rivals if one.log_fit > -HOPELESS and one.weight > SLIGHT]
        rivals = [one for one in rivals if not leader.is_like(one.mean.item(YAW), one.exact, SAME_YAW)]
    return [leader, *rivals]


class Nursery:
    """Tries the kinds of seed in turn."""

    def __init__(self, config: FilterConfig, rng: np.random.Generator) -> None:
        self._config, self._rng, self._reviews, self._tried = config, rng, 0, 0

    def newcomer(
        self, particles: list[Particle], outline: Outline, hints: Hints, noise: Noise, traits: Traits
    ) -> Particle | None:
        """One that is like none of the particles, if it is time for that. It has yet to be fitted."""
        leader, self._reviews = particles[0], self._reviews + 1
        is_shapeless = _is_shapeless(leader, outline)
        is_in_doubt = 1 < self._reviews < SETTLED and not (outline.planar or is_shapeless)
        if (
            self._reviews % SELDOM[is_shapeless]
            and not is_in_doubt
            or len(particles) >= self._config.particles
        ):
            return None
        way = leader.velocity if leader.has_a_course else hints.road
        seeds = _seeds_for(leader, outline, noise, traits)
        for _ in seeds:
            self._tried += 1
            seed = seeds[self._tried % len(seeds)]
            yaw = seeding.yaw_of(seed, outline, way, noise.deviation, self._rng)
            if not any(
                one.is_like(yaw, seed.exact, SAME_YAW if seed is COURSE else BASIN) for one in particles
            ):
                return seeding.heir_of(
                    leader, seeding.sown(seed, yaw, outline, noise.deviation, self._config)
                )
        return None


def _seeds_for(leader: Particle, outline: Outline, noise: Noise, traits: Traits) -> list[Seed]:
    is_measured = any(extent.measured for extent in leader.extents)
    if outline.body is not None or is_measured and noise.roughness < SMOOTH:
        return []
    if traits.is_ridden:
        return [COURSE]
    if (outline.planar or leader.has_a_course) and exact_log_odds(noise) > SURELY_EXACT:
        return [BOX, EXACT_BOX, COURSE]
    return [COURSE] if traits.has_panels and leader.has_a_course else [BOX, COURSE]


def _is_shapeless(leader: Particle, outline: Outline) -> bool:
    return not outline.planar and leader.size.classes[UNKNOWN] > SHAPELESS
