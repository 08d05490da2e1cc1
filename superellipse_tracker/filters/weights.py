"""The particles' weights, and what they say together.

A weight is the fits so far, times the prior of the particle's size, orientation and smoothness.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

from superellipse_tracker import kernels
from superellipse_tracker.classes import TRAITS
from superellipse_tracker.filters.base import A, B, Estimate
from superellipse_tracker.filters.belief import Belief
from superellipse_tracker.filters.measurement import TOLERANCE
from superellipse_tracker.filters.noise import Noise
from superellipse_tracker.filters.particle import Particle

EXACT_ODDS = (-10.0, 14.0)  # the most log odds against and for a true superellipse
SURELY_EXACT = 3.0  # log odds from which fitted extents replace the bounds
NOISE_SCANS = 6  # until then the noise is a guess
MEMORY = (0.97, 0.6)  # of the log likelihood, per scan: for white noise, and for a misfit that repeats
SAME_SHAPE = (0.15, 0.4)  # rad, and the logarithm of the ratio of two extents
ASYMMETRY = (0.07, 0.08)  # a real object's middle is off its outline's by this share of its half-length, or m
POSTURE = 0.07  # m; the same for a person


def weigh(particles: list[Particle], noise: Noise) -> None:
    """A misfit that repeats is no news, so the more of the noise it is, the fewer scans count."""
    for particle in particles:
        if particle.exact and exact_log_odds(noise) > SURELY_EXACT:
            particle.trust_its_fit()
    if len(particles) == 1:
        return
    repeats = min(2 * noise.shown / (noise.deviation**2 + (TOLERANCE * noise.usual) ** 2), 1)
    memory = MEMORY[0] + (MEMORY[1] - MEMORY[0]) * repeats
    # None is charged for a vague start: the prior of its size and orientation does that.
    surprises = [one.log_evidence + one.cost for one in particles if one.log_evidence is not None]
    for one in particles:
        evidence = max(surprises, default=0) - one.cost if one.log_evidence is None else one.log_evidence
        one.log_fit = memory * one.log_fit + evidence
    normalise(particles, noise)


def normalise(particles: list[Particle], noise: Noise) -> None:
    """Also puts the heaviest first."""
    if len(particles) == 1:
        particles[0].weight, particles[0].log_fit = 1.0, 0.0
        return
    odds = exact_log_odds(noise)
    logs = [one.log_fit + one.log_prior + (odds if one.exact else 0) for one in particles]
    heaviest, best = max(logs), max(particle.log_fit for particle in particles)
    weights = [math.exp(log - heaviest) for log in logs]
    for particle, weight in zip(particles, weights):
        particle.weight, particle.log_fit = weight / sum(weights), particle.log_fit - best
    particles.sort(key=lambda particle: -particle.weight)


def exact_log_odds(noise: Noise) -> float:
    """That the object is a true superellipse, by how closely its returns have followed one."""
    closeness = math.log(TOLERANCE**2 / noise.roughness)
    odds = max(closeness * (2.5 + abs(closeness)), EXACT_ODDS[0])
    # However small, a misfit that stands out of the noise shows that it is not.
    odds = min(odds, EXACT_ODDS[1] * noise.white / (noise.white + 8 * max(noise.shown, noise.lasting)))
    return odds * min((noise.scans - 1) / NOISE_SCANS, 1)


def classes_of(particles: list[Particle]) -> Sequence[float]:
    if len(particles) == 1:
        return particles[0].size.classes
    return list(map(sum, zip(*([one.weight * share for share in one.size.classes] for one in particles))))


def estimate(particles: list[Particle], noise: Noise, belief: Belief, time: float) -> Estimate:
    """The mean is over those that agree with the heaviest: a shape between two orientations would be neither.

    No number of scans averages away what the object lacks of being a superellipse, so that stays as doubt.
    """
    mean, covariance = kernels.merged(particles, noise.misfit, *SAME_SHAPE)
    asymmetry = min(ASYMMETRY[0] * max(mean.item(A), mean.item(B)), ASYMMETRY[1]) ** 2
    if TRAITS[belief.kind].walks:
        asymmetry = POSTURE**2
    elif noise.lasting < noise.white:
        asymmetry *= 1 - sum(
            one.weight for one in particles if one.extents[0].measured and one.extents[1].measured
        )
    return Estimate(
        time, mean, covariance, particles[0].visible, belief.classes, belief.kind, noise.shown**0.5, asymmetry
    )
