"""Newcomers: particles seeded afresh, by which a track recovers from a misleading first view."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array, dot, indices
from superellipse_tracker.classes import CLASSES, IS_RIDDEN
from superellipse_tracker.config import FilterConfig
from superellipse_tracker.filters import seeding
from superellipse_tracker.filters.base import (
    CONTOUR_SIZE,
    HALVES,
    ROUNDNESS,
    VX,
    VY,
    YAW,
    Outlines,
    velocities,
)
from superellipse_tracker.filters.correction import Correction, Priors
from superellipse_tracker.filters.noise import Noise
from superellipse_tracker.filters.particles import Particles

HOPELESS = 4.0  # log odds against a particle's fit at which it makes way
NEWCOMER = -1.0  # log odds of a newcomer's past, against the leader's
SMOOTH = 0.015  # see `Noise.roughness`; a superellipse that fits so closely needs no rivals
SAME_YAW = 0.04  # rad
SETTLED = 12  # updates after which a track's spare particles sleep; until then its view changes fast


def reseed(
    particles: Particles,
    priors: Priors,
    slot: int,
    outlines: Outlines,
    noise: Noise,
    config: FilterConfig,
    rng: np.random.Generator,
) -> None:
    """Where the particle in this slot is hopeless or the leader's twin, a newcomer takes its place.

    If there is none that differs from the leader, the particle of a settled track goes to sleep.
    Changes the particles, and their priors, in place.
    """
    (everyone, leaders), (means, covariances, chances, _) = particles.leaders, priors
    leading = particles[everyone, leaders]
    smooth = noise.roughness(config.roughness) < SMOOTH
    idle = _alike(particles.mean[:, slot], particles.exact[:, slot], leading)
    idle = (idle | (particles.log_fit[:, slot] < -HOPELESS)) & (leaders != slot) & ~leading.fresh
    idle &= np.isnan(outlines.body)  # legs say nothing of a shape, so no hypothesis has failed
    particles.log_fit[idle & (noise.scans >= SETTLED), slot] = -np.inf
    needs_rivals = ~(leading.measured.any(1) & smooth & leading.exact)
    may_enter = ~(IS_RIDDEN[leading.choice % len(CLASSES)] | outlines.rolls) | (slot == seeding.COURSE)
    rows = indices(idle & needs_rivals & may_enter)
    if not len(rows):
        return
    leading, mean, covariance = (
        leading[rows],
        means[:, rows, leaders[rows]],
        covariances[:, rows, leaders[rows]],
    )
    leading.mean, velocity = mean[-1], velocities(mean[-1])
    moves = dot(velocity, velocity) > 9 * (covariance[-1, :, VX, VX] + covariance[-1, :, VY, VY])
    courses = np.angle(np.where(moves, velocity, outlines.road[rows]))
    kinds = (
        np.full(len(rows), slot)
        if slot < seeding.RHOMBUS
        else rng.integers(len(seeding.EXACT), size=len(rows))
    )
    fresh = seeding.seeds(
        outlines[rows], kinds[:, None], courses[:, None], np.sqrt(noise.total[rows]), config
    )[:, 0]
    _inherit(fresh, leading, covariance[-1], smooth[rows])

    new = indices(~_alike(fresh.mean, fresh.exact, leading))
    if not len(new):
        return
    rows, fresh, mean, covariance = rows[new], fresh[new], mean[:, new], covariance[:, new]
    chances[:, rows, slot] = chances[:, rows, leaders[rows]]
    mean[..., :CONTOUR_SIZE] = fresh.mean[:, :CONTOUR_SIZE]
    covariance[..., :CONTOUR_SIZE, :] = covariance[..., :CONTOUR_SIZE] = 0
    means[:, rows, slot], covariances[:, rows, slot], particles[rows, slot] = (
        mean,
        covariance + fresh.covariance,
        fresh,
    )


def with_leaders_motion(result: Correction, particles: Particles) -> Correction:
    """A newcomer's place was vague, so this scan told it nothing of its velocity."""
    if not particles.fresh.any():
        return result
    rows, slots = np.nonzero(particles.fresh & ~particles.fresh.all(1, keepdims=True))
    leaders = np.where(particles.fresh[rows], -np.inf, particles.log_weight[rows]).argmax(1)
    result.mean[rows, slots, CONTOUR_SIZE:] = result.mean[rows, leaders, CONTOUR_SIZE:]
    result.manoeuvres[rows, slots] = result.manoeuvres[rows, leaders]
    return result


def _alike(means: Array, exact: Array, leading: Particles) -> Array:
    turn = means[:, YAW] - leading.mean[:, YAW]
    return (np.abs(np.sin(2 * turn)) < 2 * SAME_YAW) & (exact == leading.exact)


def _inherit(fresh: Particles, leading: Particles, covariance: Array, smooth: Array) -> None:
    """What earlier views showed of the object holds for the newcomer too, as far as it lies the same way."""
    turn = np.exp(2j * (fresh.mean[:, YAW] - leading.mean[:, YAW]))[:, None]
    sure = leading.measured & smooth[:, None]
    bounds = (np.where(sure, leading.mean[:, HALVES], bound) for bound in (leading.least, leading.most))
    least, fresh.most = (np.where(turn.real < 0, bound[:, ::-1], bound) for bound in bounds)
    fresh.views = np.where(turn.real[..., None] < 0, leading.views[:, ::-1], leading.views)
    longer = least == least.max(1, keepdims=True)
    fresh.least = np.where(np.abs(turn.imag) < 0.5, least, np.maximum(fresh.least, 0.8 * least * longer))
    # An object that has fitted a superellipse closely goes on being one, and has a long record of it.
    fresh.exact = fresh.exact | sure.any(1)
    fresh.log_fit = leading.log_fit + NEWCOMER - HOPELESS * sure.any(1)
    usual = indices(~fresh.exact & ~leading.exact)
    fresh.mean[usual, ROUNDNESS] = leading.mean[usual, ROUNDNESS]
    fresh.covariance[usual, ROUNDNESS, ROUNDNESS] = covariance[usual, ROUNDNESS, ROUNDNESS]
    crosswise, kind = np.divmod(leading.choice, len(CLASSES))
    fresh.choice = kind + len(CLASSES) * (crosswise ^ (turn.real[:, 0] < 0))
