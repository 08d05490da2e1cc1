"""The guided proposal: a particle takes the size that its views call for, and is fitted to the scan."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array
from superellipse_tracker.classes import Traits
from superellipse_tracker.filters.measurement import LIKELIHOOD, Observation
from superellipse_tracker.filters.motion import Mixture
from superellipse_tracker.filters.particle import Particle
from superellipse_tracker.filters.visibility import Side

PLANAR_STEPS, CLOUD_STEPS, FIRST_STEPS = 1, 2, 4  # of the fit
FIRST_FIT_START = 1.3  # times the least that an extent can be, when a fit first measures it
FIRST_FIT_STD = 0.4  # of that
SIZE_WANDER = 0.08  # misfits per root second: a real object's best extents change with the view
ROUNDNESS_WANDER = 0.015  # per root second
GLIMPSED = 0.8  # share of its lower bound, from which a view shows as much as any has
ROOF_STD = 0.6  # m from the middle of a car's roof or windows to its own
PACE = 1.15  # the most by which a known track's size changes in one review, unless its returns prove more


class Limits(NamedTuple):
    least_halves: Sequence[float]  # m
    least_roundness: float
    most_roundness: float = 0.92
    unlikely: float = 0.001  # a manoeuvre with less probability than this after a scan gets no update


class Stretches(NamedTuple):
    ways: Sequence[complex]  # see `Particle`
    hidden: Sequence[bool]  # whether nothing may be learnt along each


class Resizing(NamedTuple):
    stretches: Stretches
    growth: Sequence[float] = (0.0, 0.0)  # m of each half-extent
    widening: Sequence[float] = (0.0, 0.0)  # m^2 of doubt about that
    shifts: Sequence[float] = (0.0, 0.0)  # m^2 of doubt about the centre alone, along the same ways
    slide: complex = 0j  # m of the centre
    rounding: float = 0.0  # more variance of the roundness


class Proposal(NamedTuple):
    mean: Array
    covariance: Array
    manoeuvres: list[float]
    log_evidence: float  # of the outline, under the prior
    cost: float  # of the fit alone, whatever the prior
    residuals: Array  # m, of the outline's points


def unchanged(particle: Particle, sides: Sequence[Side]) -> Resizing:
    hidden = [not (side.visible and extent.measured) for side, extent in zip(sides, particle.extents)]
    return Resizing(Stretches(particle.ways, hidden))


def resizing(
    particle: Particle, sides: Sequence[Side], misfit: float, elapsed: float, news: float, traits: Traits
) -> Resizing:
    """Each extent moves towards the particle's `size` at its loose end, or is left to the fit to measure."""
    hidden, growth, widening, shifts, slide = [], [], [], [], 0j
    for extent, side, wanted in zip(particle.extents, sides, particle.size.halves):
        fits, half = side.visible and particle.exact, side.half
        if extent.measured:
            wanted = max(extent.proven, half)
            doubt = SIZE_WANDER**2 * misfit * elapsed
        elif fits:  # from the returns' own extent, not from a usual object's
            wanted = min(wanted, FIRST_FIT_START * extent.least)
            doubt = (FIRST_FIT_STD * wanted) ** 2
        else:
            near = half + news * (wanted - half)
            paced = min(max(wanted, min(half / PACE, near)), max(half * PACE, near))
            wanted = paced if traits.has_limbs else max(paced, extent.least)  # an arm proves nothing at once
        if not (side.way or particle.has_a_course) and side.span > GLIMPSED * extent.least:
            slide += side.middle  # no view has shown either end, so as much is hidden at both
        hidden.append(not fits)
        growth.append(wanted - half)
        widening.append(doubt if fits else 0.0)
        # Which end a change of size belongs to may not be sure, and must not pass for a velocity.
        shifts.append(0.0 if side.facing else (wanted - half) ** 2)
    rounding = ROUNDNESS_WANDER**2 * elapsed if particle.learns_roundness else 0.0
    return Resizing(Stretches(particle.ways, hidden), growth, widening, shifts, slide, rounding)


def fitted(
    particle: Particle, priors: Mixture, change: Resizing, seen: Observation, traits: Traits, is_new: bool
) -> Proposal:
    outline, (first, second) = seen.outline, particle.extents
    limits = Limits((first.proven, second.proven), traits.least_roundness)
    if outline.body is not None:
        return Proposal(*kernels.fit_centre(priors, change, outline.body, outline.body_std, limits))
    if outline.is_roof:
        return Proposal(*kernels.fit_centre(priors, change, complex(outline.hull.mean()), ROOF_STD, limits))
    steps = FIRST_STEPS if is_new else PLANAR_STEPS if outline.planar else CLOUD_STEPS
    return Proposal(*kernels.fit_outline(priors, change, seen, steps, limits, LIKELIHOOD))


def accept(particle: Particle, fit: Proposal, sides: Sequence[Side], change: Resizing, is_new: bool) -> None:
    particle.mean, particle.covariance, particle.cost = fit.mean, fit.covariance, fit.cost
    particle.visible = sides[0].visible, sides[1].visible
    if not is_new:
        particle.manoeuvres, particle.log_evidence = fit.manoeuvres, fit.log_evidence
    for extent, hidden in zip(particle.extents, change.stretches.hidden):
        if not (hidden or extent.measured):
            extent.measured, particle.log_evidence = True, None
