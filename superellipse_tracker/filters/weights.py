"""The particles' weights, and what they say together.

A weight is the tempered marginal likelihood of the outlines, times that of what lasts and so counts once:
the bounds on the size, the alignment with the course, and the smoothness.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

from superellipse_tracker import kernels
from superellipse_tracker.classes import TRAITS, UNKNOWN
from superellipse_tracker.filters.base import Estimate, Outline
from superellipse_tracker.filters.noise import TOLERANCE, Noise
from superellipse_tracker.filters.particle import Particle
from superellipse_tracker.filters.proposal import Fit
from superellipse_tracker.filters.sizes import alignment

REPEATS = 4.0  # scans that count as one, if the noise is all misfit
SAME_SHAPE = (0.15, 0.4)  # rad, and the logarithm of the ratio of two extents
ASYMMETRY = (0.07, 0.08)  # a real object's middle is off its outline's by this share of its half-length, or m
POSTURE = 0.07  # m; the same for a person


def tempering(noise: Noise) -> float:
    """The power of an outline's marginal likelihood. A misfit shows again in the next scan, so is no news."""
    shared = min(2 * noise.shown / (noise.white + noise.misfit + (TOLERANCE * noise.usual) ** 2), 1)
    return 1 / (1 + (REPEATS - 1) * shared)


def log_lasting(particle: Particle, noise: Noise, road: complex) -> float:
    unknown = particle.size.classes[UNKNOWN]  # which may lie any way
    aligned = unknown + (1 - unknown) * sum(alignment(particle, road)) / 2
    return (
        particle.size.log_likelihood + math.log(aligned) + (noise.exact_log_odds if particle.exact else 0.0)
    )


def weigh(particles: list[Particle], fits: list[Fit], noise: Noise, road: complex) -> None:
    """Also puts the heaviest first."""
    if len(particles) == 1:
        particles[0].weight = 1.0
        return
    power, logs = tempering(noise), []
    for particle, fit in zip(particles, fits):
        lasting = log_lasting(particle, noise, road)
        logs.append(
            math.log(particle.weight + 1e-300) + power * fit.log_evidence + lasting - particle.log_lasting
        )
        particle.log_lasting = lasting
    heaviest = max(logs)
    total = heaviest + math.log(sum([math.exp(log - heaviest) for log in logs]))
    for particle, log in zip(particles, logs):
        particle.weight = math.exp(log - total)
    particles.sort(key=lambda particle: -particle.weight)


def classes_of(particles: list[Particle]) -> Sequence[float]:
    if len(particles) == 1:
        return particles[0].size.classes
    return list(map(sum, zip(*([one.weight * share for share in one.size.classes] for one in particles))))


def estimate(
    particles: list[Particle], noise: Noise, classes: Sequence[float], kind: int, outline: Outline
) -> Estimate:
    """The mean is over those that agree with the heaviest: a shape between two orientations would be neither.

    No number of scans averages away what the object lacks of being a superellipse, so that stays as doubt.
    """
    mean, covariance = kernels.merged(particles, noise.misfit, *SAME_SHAPE)
    if TRAITS[kind].walks:
        asymmetry = POSTURE**2
    else:
        asymmetry = min(ASYMMETRY[0] * max(particles[0].halves), ASYMMETRY[1]) ** 2
        if not outline.planar:  # which shows all of the object, so a smooth one has little to hide
            asymmetry *= min(noise.roughness, 1) ** 2
        elif noise.lasting < noise.white:
            asymmetry *= 1 - sum(
                one.weight for one in particles if one.extents[0].measured and one.extents[1].measured
            )
    return Estimate(
        outline.time, mean, covariance, particles[0].visible, classes, kind, noise.shown**0.5, asymmetry
    )
