"""The guided filter's likelihood: how well a contour explains an outline, in metres."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

from superellipse_tracker.classes import Traits
from superellipse_tracker.filters.base import Outline
from superellipse_tracker.filters.noise import TOLERANCE, Noise

ENCLOSING = 1.0  # misfits by which a contour lies outside the middle of the returns, to enclose them
SPOKES = 1.5  # times `filter.roughness`; a bicycle's returns lie this far inside its contour
GRAZING = 0.7  # sine of the angle under which a real surface may return nothing
RING_BLUR = 0.25  # of the gap between rings
BLUR = (0.8, 2.8)  # times `filter.roughness`, by which a whole outline seems to shift; and with limbs
TURN_BLUR = (0.02, 0.4)  # rad by which it seems to turn; the same


@dataclass
class Likelihood:
    """The returns lie on the contour, and the outermost beams are tangent to it."""

    tail: float = 4.0  # degrees of freedom of the Student's t that residuals follow
    independent_misfits: float = 4.0  # an outline's departures from a superellipse count as so many samples
    edge_misfit: float = 10.0  # corners, mirrors and wheels depart this many times more, in variance
    overshoot: float = 4.0  # and this many times more inwards: returns go missing, but do not appear
    excused: float = 0.4  # the most that a grazed surface's silence adds to the Student's t's excess
    far_side: float = 0.3  # cosine between beam and outward normal, past which a surface faces away


LIKELIHOOD = Likelihood()


class Observation(NamedTuple):
    """An outline, and how far it is to be trusted."""

    outline: Outline
    white: float  # see `Noise`
    misfit: float
    inset: float  # m by which the returns lie inside the contour, on average
    tolerance: float  # m^2 of further misfit that is allowed for in the weights alone
    shift: float  # m^2 by which the whole outline may be shifted
    turn: float  # rad^2; the same
    grazing: float  # see `GRAZING`


def inset_of(noise: Noise, traits: Traits) -> float:
    return SPOKES * noise.usual if traits.is_ridden else ENCLOSING * math.sqrt(noise.shown)


def observation(outline: Outline, noise: Noise, traits: Traits, exact: bool = False) -> Observation:
    usual, shift, turn = noise.usual, 0.0, 0.0
    if not outline.planar:  # on a sloping front, each scan's rings find the edge at another depth
        by_rings, limbs = 0.0 if traits.walks else RING_BLUR * outline.ring_gap, traits.has_limbs
        rough = min(5 * noise.roughness, 1) ** 2
        shift = rough * (by_rings**2 + (BLUR[limbs] * usual) ** 2)
        turn = TURN_BLUR[1] ** 2 if limbs else rough * TURN_BLUR[0] ** 2
    return Observation(
        outline,
        noise.white,
        noise.misfit,
        inset_of(noise, traits),
        (TOLERANCE * usual) ** 2,
        shift,
        turn,
        0.0 if exact else GRAZING,  # a true superellipse has no excuse for ending short
    )
