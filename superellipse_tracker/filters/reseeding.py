"""Newcomers: particles drawn afresh, by which a track recovers from a misleading first view."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array, dot
from superellipse_tracker.config import FilterConfig
from superellipse_tracker.filters import resampling, seeding
from superellipse_tracker.filters.base import CONTOUR_SIZE, VX, VY, Outlines, axes, velocities
from superellipse_tracker.filters.sizes import Bounds, log_usualness

COURSE_SIGMAS = 3.0  # a slower track has no course
ON_COURSE = 0.75  # share of the other tracks' newcomers that point along it
FREE_SLIDE = 3.0  # log odds against a newcomer that would be moving sideways


def reseed(
    mean: Array,
    covariance: Array,
    outlines: Outlines,
    roughness: Array,
    bounds: Bounds,
    config: FilterConfig,
    rng: np.random.Generator,
) -> Array:
    """Gives predictions (K, T, 9) a new contour each, in place. Returns those contours' log priors."""
    velocity, doubt = velocities(mean[-1]), covariance[-1][:, [VX, VY], [VX, VY]].sum(1)
    on_course = (np.abs(velocity) ** 2 > COURSE_SIGMAS**2 * doubt) & (rng.random(len(doubt)) < ON_COURSE)
    seeds = seeding.hypotheses(outlines, roughness, config, np.where(on_course, np.angle(velocity), np.nan))
    slide = dot(velocity[:, None], 1j * axes(seeds.mean)) ** 2 / (2 * doubt[:, None])
    agreement = bounds.log_agreement(seeds.likely, roughness)
    picks = resampling.draw(seeds.promise + agreement - np.minimum(slide, FREE_SLIDE), rng.random(len(doubt)))
    chosen, contour = (np.arange(len(doubt)), picks), np.arange(CONTOUR_SIZE)

    likely = np.column_stack([seeds.likely[chosen][:, contour], mean[-1][:, CONTOUR_SIZE:]])
    mean[..., contour] = seeds.mean[chosen][:, contour]
    covariance[..., :CONTOUR_SIZE, :] = covariance[..., :CONTOUR_SIZE] = 0
    covariance[..., contour, contour] = seeds.deviation[chosen][:, contour] ** 2
    usual = log_usualness(likely[:, None], covariance[-1][:, None], outlines.heights, config.sizes)
    return usual[:, 0] + agreement[chosen]
