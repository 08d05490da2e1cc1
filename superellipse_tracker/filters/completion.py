"""Gives each particle the size that its bounds and its class call for, at the ends that are not seen."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from superellipse_tracker.arrays import Array, clipped, dot
from superellipse_tracker.classes import CLASSES, HAS_LIMBS, UNKNOWN, catalogue
from superellipse_tracker.config import Config
from superellipse_tracker.filters import bounds, sizes, visibility
from superellipse_tracker.filters.base import HALVES, ROUNDNESS, VX, VY, Probe, velocities
from superellipse_tracker.filters.measurement import Observation
from superellipse_tracker.filters.particles import Particles

SPAN_MARGIN = 0.5  # deviations by which the extreme returns overstate an extent
SMOOTH_AND_ROUGH = np.array([0.1, 0.5])  # misfits, as shares of the variance of `filter.roughness`
BROKEN = np.array([0.0002, 0.02])  # the probability that each of those is larger than the beams allow
SLICE = 0.17  # share by which an object may be larger than where a planar scan cuts it
OVERHANG = 0.15  # m; the most of that, at each end
WHEELS = 0.4  # the same share for a rider in a cloud, since few beams meet the wheels
WHOLE = 0.7  # odds that a cloud, which also shows the roof, has reached both ends of an extent
ABREAST = 0.01  # probability that an object travels across its length
ALONG_THE_ROAD = 0.6  # share of standing vehicles that point the way the sensor goes
ALIGNED = 0.12  # rad; the deviation of either
ODD_OUTLINE = 0.02  # the density of a roundness that is unlike the class's
LEGS_SPAN = 0.15  # m; the most that legs prove of a body's half-extents
FIRST_FIT_START = 1.3  # times the least that it can be
FIRST_FIT_STD = 0.4  # of an extent, relative, when a fit first measures it
ROOMIER = 2.5  # an end with this many times the other's room is the loose one
MEAN_OF_TWO = np.full((2, 2), 0.5)


class Completion(NamedTuple):
    classes: Array  # (T, C) the plain mean over the particles that are awake
    sight: visibility.Sight
    ways: Array  # see `Stretches`
    growth: Array  # (T, N, 2) m by which each half-extent is to change
    revealed: Array  # (T, N, 2) m more of each extent that this scan shows than earlier ones did
    fitted: Array  # (T, N, 2) whether this scan's fit may measure it


def complete(
    particles: Particles,
    states: Array,
    covariance: Array,
    seen: Observation,
    probe: Probe | None,
    config: Config,
) -> Completion:
    """Also renews the particles' bounds and classes. `states` are their predictions."""
    outlines, halves, measured = seen.outlines, states[..., HALVES], particles.measured
    planar, walks = (outlines.ring_gap == 0)[:, None, None], np.isfinite(outlines.body)[:, None, None]
    sight, spans, revealed = _take_view(particles, states, seen, probe, planar, config)
    np.minimum(particles.least, LEGS_SPAN, out=particles.least, where=walks)
    np.copyto(particles.most, bounds.UNBOUNDED, where=walks)

    least = np.where(measured, halves, particles.least)
    rides = HAS_LIMBS[particles.choice % len(CLASSES), None] & ~planar
    most = np.where(measured, halves, particles.most) + WHEELS * least * rides
    broken = np.interp(seen.noise.misfit / config.filter.roughness**2, SMOOTH_AND_ROUGH, BROKEN)
    along, across = _alignment(states, covariance, sight.directions[..., 0], outlines.road)
    found = sizes.posterior(
        least,
        most,
        seen.awake,
        outlines.usual[:, None]
        * np.where(walks, 1 + ODD_OUTLINE, _outline_likelihood(states, covariance, config)),
        along / (along + across),
        particles.choice,
        broken,
        config.filter.sizes,
        WHOLE * outlines.ring_gap.any(),
    )
    particles.choice, particles.classes, particles.doubt = found.choice, found.classes, found.variances
    fitted = sight.visible & particles.exact[..., None]
    # A first fit starts from the returns' own extent, not from a usual object's.
    wanted = np.where(fitted, np.minimum(found.halves, FIRST_FIT_START * particles.least), found.halves)
    proven = np.maximum(clipped(spans, 0.9 * particles.least, particles.least), halves)
    growth = np.where(measured, proven, wanted) - halves
    unknown = found.classes[..., UNKNOWN]
    particles.log_prior = found.log_density + np.log(unknown + (1 - unknown) * (along + across) / 2)
    return Completion(_mean_classes(particles), sight, _ways(sight, seen), growth, revealed, fitted)


def as_before(particles: Particles, states: Array, seen: Observation, config: Config) -> Completion:
    """Only the masks are new."""
    sight = visibility.look(states, seen.outlines, seen.noise, config.segmentation.cluster_gap)
    np.copyto(sight.loose_end, particles.roomier, where=particles.roomier != 0)
    nothing = np.zeros(sight.visible.shape)
    fitted = sight.visible & particles.measured
    return Completion(_mean_classes(particles), sight, _ways(sight, seen), nothing, nothing, fitted)


def _ways(sight: visibility.Sight, seen: Observation) -> Array:
    ways = sight.directions * sight.loose_end
    ways[np.isfinite(seen.outlines.body)] = 0  # a walker's contour lies around its body
    return ways


def _mean_classes(particles: Particles) -> Array:
    shares = (particles.classes * particles.awake[..., None]).sum(1)
    return shares / shares.sum(1, keepdims=True)


def _take_view(
    particles: Particles, states: Array, seen: Observation, probe: Probe | None, planar: Array, config: Config
) -> tuple[visibility.Sight, Array, Array]:
    """Tightens the bounds. Gives the sight, the returns' half-spans, and what of those is newly revealed."""
    deviation, gap = np.sqrt(seen.noise.total), config.segmentation.cluster_gap
    sight = visibility.look(states, seen.outlines, seen.noise, gap)
    probed = visibility.probed_rooms(sight, probe, gap)
    rooms = np.minimum(sight.edge_rooms, probed)
    back, front = rooms[..., 0], rooms[..., 1]
    particles.roomier = np.where(front > ROOMIER * back, 1.0, np.where(back > ROOMIER * front, -1.0, 0.0))
    np.copyto(sight.loose_end, particles.roomier, where=particles.roomier != 0)

    spans = np.maximum(sight.half_spans - SPAN_MARGIN * deviation[:, None, None], config.filter.roughness)
    sliced = np.minimum(SLICE * np.maximum(spans, spans @ MEAN_OF_TWO), OVERHANG) * planar
    revealed = 2 * np.maximum(spans - particles.least, 0) * (particles.least > 0)
    before = bounds.Bounds(particles.least, particles.most, particles.views)
    particles.least, particles.most, particles.views = bounds.tightened(
        before, spans, (back + front) / 2 + sliced, (probed[..., 0] + probed[..., 1]) / 2
    )
    return sight, spans, revealed


def _outline_likelihood(states: Array, covariance: Array, config: Config) -> Array:
    """People are round, and what is built has corners. (T, N, U)"""
    usual = catalogue(config.filter.sizes)
    precision = 1 / (covariance[..., ROUNDNESS, ROUNDNESS, None] + usual.roundness_spread**2)
    offset = states[..., ROUNDNESS, None] - usual.roundness
    return np.exp(-0.5 * precision * offset**2) * np.sqrt(precision) + ODD_OUTLINE


def _alignment(states: Array, covariance: Array, forwards: Array, road: Array) -> Array:
    """The density of a long object's yaw, relative to a uniform one: along the first axis, and the second."""
    velocity = velocities(states)
    square, doubt = dot(velocity, velocity) + 1e-9, covariance[..., VX, VX] + covariance[..., VY, VY]
    moves = square / (square + 9 * doubt + 0.05)
    goes = moves > 0.5
    way = np.where(goes, velocity / np.sqrt(square), road[:, None]) * forwards.conj()
    share = np.where(goes, (1 - ABREAST) * moves, ALONG_THE_ROAD * np.abs(way))
    precision = 0.5 / (ALIGNED**2 + goes * doubt / square)
    off = np.array([way.imag, way.real])
    return 1 - share + share * np.sqrt(np.pi * precision) * np.exp(-precision * off**2)
