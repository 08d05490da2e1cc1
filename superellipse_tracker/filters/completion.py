"""Gives each particle the size that its bounds and its class call for, at the ends that are not seen."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from superellipse_tracker.arrays import Array, dot
from superellipse_tracker.classes import CLASSES, CYCLIST, PERSON, catalogue
from superellipse_tracker.config import Config
from superellipse_tracker.filters import sizes, visibility
from superellipse_tracker.filters.base import HALVES, ROUNDNESS, VX, VY, Outlines, Probe, velocities
from superellipse_tracker.filters.measurement import Observation
from superellipse_tracker.filters.particles import Particles

SPAN_MARGIN = 0.5  # deviations by which the extreme returns overstate an extent
BROKEN = (0.0002, 0.02)  # probability that a smooth object, and a rough one, is larger than the beams allow
SLICE = 0.17  # share by which an object may be larger than where a planar scan cuts it
OVERHANG = 0.15  # m; the most of that, at each end
WHEELS = 0.4  # the same share for a rider in a cloud, since few beams meet the wheels
WHOLE = 0.7  # odds that a cloud, which also shows the roof, has reached both ends of an extent
ABREAST = 0.01  # probability that an object travels across its length
ALONG_THE_ROAD = 0.6  # share of standing vehicles that point the way the sensor goes
ALIGNED = 0.12  # rad; the deviation of either
FIRST_FIT_START = 1.3  # times the least that it can be
FIRST_FIT_STD = 0.4  # of an extent, relative, when a fit first measures it
HAS_LIMBS = np.isin(range(len(CLASSES)), (PERSON, CYCLIST))


class Completion(NamedTuple):
    sizes: sizes.Sizes
    sight: visibility.Sight
    growth: Array  # (T, N, 2) m by which each half-extent is to change
    revealed: Array  # (T, N, 2) m more of each extent that this scan shows than earlier ones did
    fitted: Array  # (T, N, 2) whether this scan's fit may measure it
    log_prior: Array  # (T, N) of the particle's size and orientation


def complete(
    particles: Particles,
    states: Array,
    covariance: Array,
    seen: Observation,
    probe: Probe | None,
    config: Config,
) -> Completion:
    """Also tightens the particles' bounds. `states` are their predictions."""
    outlines, deviation = seen.outlines, np.sqrt(seen.noise.total)
    sight = visibility.look(states, outlines, deviation, np.sqrt(seen.noise.shown))
    rooms = visibility.silhouette_rooms(sight, outlines, deviation)
    probed = visibility.rooms(sight, probe, config.segmentation.cluster_gap) if probe else rooms + np.inf
    rooms = np.minimum(rooms, probed)
    roomier = np.subtract(rooms[..., 1] > 2.5 * rooms[..., 0], rooms[..., 0] > 2.5 * rooms[..., 1], dtype=int)
    sight = sight._replace(loose_end=np.where(roomier, roomier, sight.loose_end))
    spans = np.maximum(sight.half_spans - SPAN_MARGIN * deviation[:, None, None], config.filter.roughness)
    planar = (outlines.ring_gap == 0)[:, None, None]
    sliced = np.minimum(SLICE * np.maximum(spans, spans.mean(-1, keepdims=True)), OVERHANG) * planar
    revealed = 2 * np.maximum(spans - particles.least, 0) * (particles.least > 0)
    bounds = sizes.Bounds(particles.least, particles.most, particles.views)
    particles.least, particles.most, particles.views = sizes.tightened(
        bounds, spans, rooms.sum(-1) / 2 + sliced, probed.sum(-1) / 2
    )

    walks = np.isfinite(outlines.body)
    particles.least[walks], particles.most[walks] = np.minimum(particles.least[walks], 0.15), sizes.UNBOUNDED
    halves, measured = states[..., HALVES], particles.measured
    least = np.where(measured, halves, particles.least)
    rides = HAS_LIMBS[particles.choice % len(CLASSES), None] & ~planar
    most = np.where(measured, halves, particles.most) + WHEELS * least * rides
    broken = np.interp(seen.noise.misfit / config.filter.roughness**2, (0.1, 0.5), BROKEN)
    along, across = _alignment(states, covariance, sight.boxes.forwards, outlines.road)
    found = sizes.posterior(
        least,
        most,
        outlines.usual[:, None] * _outline_likelihood(states, covariance, outlines, config),
        along / (along + across),
        particles.choice,
        broken,
        config.filter.sizes,
        WHOLE * outlines.ring_gap.any(),
    )
    particles.choice = found.choice
    fitted = sight.visible & particles.exact[..., None]
    growth = np.where(
        measured | fitted,
        np.maximum(np.clip(spans, 0.9 * particles.least, particles.least) - halves, 0),
        found.halves - halves,
    )
    # A first fit starts from the returns' own extent, not from a usual object's.
    growth = np.where(
        fitted & ~measured, np.minimum(found.halves, FIRST_FIT_START * particles.least) - halves, growth
    )
    unknown = found.classes[..., -1]
    return Completion(
        found,
        sight,
        growth,
        revealed,
        fitted,
        found.log_density + np.log(unknown + (1 - unknown) * (along + across) / 2),
    )


def _outline_likelihood(states: Array, covariance: Array, outlines: Outlines, config: Config) -> Array:
    """People are round, and what is built has corners. (T, N, U)"""
    usual = catalogue(config.filter.sizes)
    variance = covariance[..., ROUNDNESS, ROUNDNESS, None] + usual.roundness_spread**2
    walks = np.isfinite(outlines.body)[:, None, None]
    return (
        walks
        + ~walks
        * np.exp(-((states[..., ROUNDNESS, None] - usual.roundness) ** 2) / (2 * variance))
        / np.sqrt(variance)
        + 0.02
    )


def _alignment(states: Array, covariance: Array, forwards: Array, road: Array) -> tuple[Array, Array]:
    """The density of a long object's yaw, relative to a uniform one: along the first axis, and the second."""
    velocity = velocities(states)
    square, doubt = dot(velocity, velocity) + 1e-9, covariance[..., VX, VX] + covariance[..., VY, VY]
    moves = square / (square + 9 * doubt + 0.05)
    way = np.where(moves > 0.5, velocity / np.sqrt(square), road[:, None]) * forwards.conj()
    share = np.where(moves > 0.5, (1 - ABREAST) * moves, ALONG_THE_ROAD * np.abs(way))
    variance = ALIGNED**2 + (moves > 0.5) * doubt / square
    peak = share * np.sqrt(np.pi / 2 / variance)
    return tuple(1 - share + peak * np.exp(-(off**2) / (2 * variance)) for off in (way.imag, way.real))
