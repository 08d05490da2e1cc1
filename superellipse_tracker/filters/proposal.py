"""The guided proposal: a particle takes the size that its views call for, and is fitted to the scan."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array
from superellipse_tracker.classes import TRAITS, Traits
from superellipse_tracker.filters import bounds, sizes, visibility
from superellipse_tracker.filters.base import ROUNDNESS, A, Hints, Outline
from superellipse_tracker.filters.measurement import LIKELIHOOD, observation
from superellipse_tracker.filters.motion import Mixture
from superellipse_tracker.filters.noise import Noise
from superellipse_tracker.filters.particle import Particle
from superellipse_tracker.filters.visibility import Side

PLANAR_STEPS, CLOUD_STEPS, FIRST_STEPS = 1, 2, 4  # of the fit
FIRST_FIT_START = 1.15  # times the least that an extent can be, when a fit first measures it
FIRST_FIT_STD = 0.4  # of that
SIZE_WANDER = 0.08  # misfits per root second: a real object's best extents change with the view
ROUNDNESS_WANDER = 0.015  # per root second
RESHAPED = 0.05  # the same when an extent doubles: the roundness was fitted to the old size
GLIMPSED = 0.8  # share of its lower bound, from which a view shows as much as any has
ROOF_STD = 0.6  # m from the middle of a car's roof or windows to its own
OUTGROWN = 1.4  # times an extent; returns that span more than that show another part of the object
PACE = 1.15  # the most by which a known track's size changes in one update, unless its returns prove more


class Limits(NamedTuple):
    least_halves: Sequence[float]  # m
    least_roundness: float
    most_roundness: float = 0.92
    unlikely: float = 0.001  # a manoeuvre with less probability than this after a scan gets no update


class Resizing(NamedTuple):
    ways: Sequence[complex]  # see `Particle`
    hidden: Sequence[bool]  # whether nothing may be learnt along each
    growth: Sequence[float] = (0.0, 0.0)  # m of each half-extent
    widening: Sequence[float] = (0.0, 0.0)  # m^2 of doubt about that
    shifts: Sequence[float] = (0.0, 0.0)  # m^2 of doubt about the centre alone, along the same ways
    slide: complex = 0j  # m of the centre
    rounding: float = 0.0  # more variance of the roundness


class Fit(NamedTuple):
    mean: Array
    covariance: Array
    manoeuvres: list[float]
    log_evidence: float  # of the outline, under the prior
    cost: float  # of the fit alone, whatever the prior
    residuals: Array  # m, of the outline's points


def fit(
    particle: Particle,
    priors: Mixture,
    outline: Outline,
    hints: Hints | None,
    noise: Noise,
    kind: int,
    usual: sizes.SizePrior,
    elapsed: float,
) -> Fit:
    """Takes the particle to its posterior. Without `hints`, its bounds, class and unseen sides stay."""
    traits, (first, second), is_new = TRAITS[kind], particle.extents, particle.is_new
    were_measured = first.measured, second.measured
    if hints or particle.exact:
        sides = visibility.look(priors.means[-1], outline, noise, hints.surroundings if hints else None)
        particle.visible = sides[0].visible, sides[1].visible
    if hints:
        bounds.tighten(particle.extents, sides, outline, noise)
        particle.size = sizes.of_particle(particle, outline, hints, kind, usual)
        has_ends = outline.body is None and not _shows_its_roof(particle, outline)
        particle.ways = (sides[0].way, sides[1].way) if has_ends else (0j, 0j)
        change = resizing(particle, sides, noise.misfit, elapsed, hints.news, traits)
    else:
        visible = particle.visible
        change = Resizing(
            particle.ways, (not (visible[0] and first.measured), not (visible[1] and second.measured))
        )

    limits = Limits((first.proven, second.proven), traits.least_roundness)
    if outline.body is not None:
        found = Fit(*kernels.fit_centre(priors, change, outline.body, outline.body_std, limits))
    elif _shows_its_roof(particle, outline):
        found = Fit(*kernels.fit_centre(priors, change, complex(outline.hull.mean()), ROOF_STD, limits))
    else:
        steps = FIRST_STEPS if is_new else PLANAR_STEPS if outline.planar else CLOUD_STEPS
        seen = observation(outline, noise, traits, particle.exact)
        found = Fit(*kernels.fit_outline(priors, change, seen, steps, limits, LIKELIHOOD))
    particle.become(found.mean, found.covariance)
    particle.is_new = False
    if elapsed:
        particle.manoeuvres = found.manoeuvres
    for axis in (0, 1) if particle.exact else ():
        if particle.extents[axis].measured > were_measured[axis]:  # its prior counts in `size` already
            narrowing = change.widening[axis] / found.covariance.item(A + axis, A + axis)
            found = found._replace(log_evidence=found.log_evidence + math.log(abs(narrowing)) / 2)
    return found


def _shows_its_roof(particle: Particle, outline: Outline) -> bool:
    return outline.is_roof and TRAITS[particle.size.kind].has_panels


def resizing(
    particle: Particle, sides: Sequence[Side], misfit: float, elapsed: float, news: float, traits: Traits
) -> Resizing:
    """Each extent moves towards the particle's `size` at its loose end, or is left to the fit to measure."""
    hidden, growth, widening, shifts, doubts, slide = [], [], [], [], [], 0j
    for extent, side, wanted, doubt in zip(
        particle.extents, sides, particle.size.halves, particle.size.variances
    ):
        fits, half, variance = side.visible and particle.exact, side.half, 0.0
        if extent.measured:
            wanted, variance = max(extent.proven, half), fits * SIZE_WANDER**2 * misfit * elapsed
        elif fits:  # from the returns' own extent, not from a usual object's
            wanted, extent.measured = min(wanted, FIRST_FIT_START * extent.least), True
            variance = (FIRST_FIT_STD * wanted) ** 2
        else:
            near = half + news * (wanted - half)
            paced = min(max(wanted, min(half / PACE, near)), max(half * PACE, near))
            wanted = paced if traits.has_limbs else max(paced, extent.least)  # an arm proves nothing at once
        if not (side.way or particle.has_a_course) and side.span > GLIMPSED * extent.least:
            slide += side.middle  # no view has shown either end, so as much is hidden at both
        hidden.append(not fits)
        growth.append(wanted - half)
        widening.append(variance)
        # Which end a change of size belongs to may not be sure, and must not pass for a velocity.
        outgrown = 2 * max(side.span - OUTGROWN * half, 0)  # which may be at any end
        shifts.append((outgrown if side.facing else max(abs(wanted - half), outgrown)) ** 2)
        doubts.append(0.0 if extent.measured else doubt)
    particle.doubts = doubts
    resized = min(max(abs(change) / side.half for change, side in zip(growth, sides)), 1) * (elapsed > 0)
    rounding = ROUNDNESS_WANDER**2 * elapsed + (RESHAPED * resized) ** 2
    rounding *= particle.covariance.item(ROUNDNESS, ROUNDNESS) > 0  # or else it is not learnt
    return Resizing(particle.ways, hidden, growth, widening, shifts, slide, rounding)
