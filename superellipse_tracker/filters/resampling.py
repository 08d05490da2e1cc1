"""Fearnhead and Clifford's resampling, which makes no copies: a copy would only repeat its original's fit."""

from __future__ import annotations

import math

import numpy as np

from superellipse_tracker.filters.particle import Particle

# These are divided by `filter.particles`, so the more of those there are, the nearer the filter is to exact.
LIGHTEST = 0.04  # the least weight that is worth a fit
SAME_MODE = (0.16, 1.0)  # rad; and half-lengths between the centres, or the lower bounds


def drawn(weights: list[float], count: int, rng: np.random.Generator) -> list[tuple[int, float]]:
    """The places and new weights of at most `count` of these. Each one's expected weight is its old one.

    Those above a threshold stay as they are. Of the others, a comb draws some, which then weigh that much.
    """
    threshold, rest = 0.0, sum(weights)
    least = LIGHTEST * rest / count
    if len(weights) > count:
        for places, weight in zip(range(count, 0, -1), sorted(weights, reverse=True)):
            threshold, rest = rest / places, rest - weight
            if weight < threshold:
                break
    threshold = max(threshold, least)
    kept, tooth = [], threshold * rng.random()
    for n, weight in enumerate(weights):
        if weight >= threshold:
            kept.append((n, weight))
        elif (tooth := tooth - weight) < 0:
            kept.append((n, threshold))
            tooth += threshold
    return kept


def without_duplicates(successors: list[tuple[Particle, float]], count: int) -> list[Particle]:
    """Gives each its weight. Those in one mode go on as the heaviest of them, with the weight of all."""
    particles: list[Particle] = []
    for particle, weight in sorted(successors, key=lambda one: -one[1]):
        for twin in particles:
            if twin.exact == particle.exact and _apart(twin, particle) < 1 / count:
                twin.weight += weight * math.exp(twin.log_lasting - particle.log_lasting)
                break
        else:
            particle.weight = weight
            particles.append(particle)
    return particles


def _apart(one: Particle, other: Particle) -> float:
    """In units of `SAME_MODE`."""
    bounds = sum(extent.least for extent in one.extents) - sum(extent.least for extent in other.extents)
    return max(
        abs(other.turn_to(one.yaw)) / SAME_MODE[0],
        max(abs(one.centre - other.centre), abs(bounds)) / max(one.halves) / SAME_MODE[1],
    )
