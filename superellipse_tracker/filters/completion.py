"""What a view says of a particle's size: its bounds, its class, and the ends that are not seen."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence

from superellipse_tracker.classes import TRAITS, UNKNOWN
from superellipse_tracker.filters import sizes
from superellipse_tracker.filters.base import ROUNDNESS, YAW, Hints, Outline
from superellipse_tracker.filters.belief import Belief
from superellipse_tracker.filters.bounds import UNBOUNDED
from superellipse_tracker.filters.noise import Noise
from superellipse_tracker.filters.particle import Particle
from superellipse_tracker.filters.visibility import Side

SPAN_MARGIN = 0.5  # deviations by which the extreme returns overstate an extent
BROKEN = (0.02, 0.0002)  # the probability that an object is larger than the beams allow; and a superellipse
ALIKE_VIEWS = 3.0  # of a mover, that count as one against that
SLICE = 0.17  # share by which an object may be larger than where a planar scan cuts it
OVERHANG = 0.15  # m; the most of that, at each end
LIMBS = 0.4  # the same share for a person or a rider in a cloud, since few beams meet limbs and spokes
WHOLE = 1.2  # odds that a cloud, which also shows the roof, has reached both ends of an extent
ABREAST = 0.01  # probability that an object travels across its length
ALONG_THE_ROAD = 0.75  # share of standing vehicles that lie as their neighbours or the road do
ALIGNED = 0.12  # rad; the deviation of either
AT_ODDS = 1.4  # times the room that beams leave, from which its class's size cannot be right
WIDEST = 3.0  # m of a lorry with its mirrors; `segmentation.max_width` also allows for a slanting box
LEGS_SPAN = 0.15  # m; the most that legs prove of a body's half-extents
A_PART, GLIMPSE = 1.5, 0.1  # times its lower bound, and m; a view that shows more proves earlier ones partial
UNSHOWN = 1.0  # the variance of a roundness that says nothing: only a laser's or a close fit's does


def bound(particle: Particle, sides: Sequence[Side], outline: Outline, noise: Noise) -> None:
    """Tightens the extents, and notes their loose ends. What is measured by its middle has none."""
    particle.ways = (0j, 0j) if outline.body is not None or outline.is_roof else (sides[0].way, sides[1].way)
    margin, middling = SPAN_MARGIN * noise.deviation, (sides[0].span + sides[1].span) / 2
    if particle.has_a_course:
        part_from_neighbours(particle)
    elif any(side.span > A_PART * extent.least + GLIMPSE for extent, side in zip(particle.extents, sides)):
        for extent in particle.extents:  # the room that was measured was that around a part of it
            extent.most, extent.most_views = UNBOUNDED, 0
    for extent, side in zip(particle.extents, sides):
        span = max(side.span - margin, noise.usual)
        sliced = min(SLICE * max(span, middling), OVERHANG) if outline.planar else 0.0
        extent.tighten(span, side.room + sliced, side.probed)
        if outline.planar and outline.body is not None and not len(outline.hull):  # only wheels have one
            extent.least, extent.most = min(extent.least, LEGS_SPAN), UNBOUNDED


def part_from_neighbours(mover: Particle) -> None:
    """A lower bound that cannot be right came from returns of what it passed, so that bound may go.

    It cannot if it is wider than any vehicle, or forces a class for which the beams leave no room.
    """
    way = mover.velocity * cmath.rect(1, -mover.mean.item(YAW))
    across = mover.extents[abs(way.real) > abs(way.imag)]
    if across.least > WIDEST / 2 and not mover.exact:
        across.least_views = 0
    if any(half > AT_ODDS * extent.most for half, extent in zip(mover.size.halves, mover.extents)):
        for extent in mover.extents:
            extent.doubt_least()


def classify(
    particle: Particle, outline: Outline, hints: Hints, belief: Belief, prior: sizes.SizePrior
) -> None:
    """Renews the particle's size, and the prior of that and of its orientation."""
    traits = TRAITS[belief.kind]
    spare = LIMBS if traits.has_limbs and not outline.planar else 0.0
    least, most = [], []
    for extent, half in zip(particle.extents, particle.halves):
        least.append(half if extent.measured else extent.least)
        most.append((half if extent.measured else extent.most) + spare * least[-1])
    along, across = _alignment(particle, hints.road)
    if traits.walks:  # a stride is about as long as shoulders are wide
        along = across = (along + across) / 2
    shows_corners = (outline.planar or particle.exact) and outline.body is None
    travels = particle.has_a_course  # what misleads the beams in one place does not in the next
    evidence = sizes.Evidence(
        least,
        most,
        hints.usual,
        along / (along + across),
        [
            BROKEN[particle.exact] / (1 + travels * extent.most_views / ALIKE_VIEWS) ** 2
            for extent in particle.extents
        ],
        0.0 if outline.planar else WHOLE,
        particle.mean.item(ROUNDNESS),
        particle.covariance.item(ROUNDNESS, ROUNDNESS) if shows_corners else UNSHOWN,
    )
    size = particle.size = sizes.posterior(evidence, prior, belief, hints.news, particle.size.crosswise)
    unknown, familiar = size.classes[UNKNOWN], belief.chance_of(size.classes) if hints.news < 1 else 1.0
    particle.log_prior = size.log_density + math.log(
        familiar * (unknown + (1 - unknown) * (along + across) / 2)
    )


def _alignment(particle: Particle, road: complex) -> tuple[float, float]:
    """The density of a long object's yaw, relative to a uniform one: along the first axis, and the second."""
    velocity, doubt = particle.velocity, particle.velocity_variance
    square = abs(velocity) ** 2
    moves = square / (square + 9 * doubt + 0.05)
    if moves > 0.5:
        way, share, variance = velocity, (1 - ABREAST) * moves, ALIGNED**2 + doubt / square
    else:
        way, share, variance = road, ALONG_THE_ROAD * abs(road), ALIGNED**2
    off = math.sin(math.atan2(way.imag, way.real) - particle.mean.item(YAW)) ** 2
    peak = share * math.sqrt(math.pi / 2 / variance)
    return 1 - share + peak * math.exp(-off / variance / 2), 1 - share + peak * math.exp(
        (off - 1) / variance / 2
    )
