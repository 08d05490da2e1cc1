"""What explains returns that no track does: clutter, scenery or something new."""

from __future__ import annotations

import math
from functools import cache

from superellipse_tracker.arrays import Array
from superellipse_tracker.config import Config, SegmentationConfig
from superellipse_tracker.segmentation.people import CHEST, TALLEST
from superellipse_tracker.segmentation.segment import Segments
from superellipse_tracker.tracking import hypotheses as tracked
from superellipse_tracker.tracking.likelihood import Amount, Feature, Hypotheses
from superellipse_tracker.tracking.pieces import FINE

CLUTTER, SCENERY, STILL, MOVER, WALKER = range(5)
LOG_PRIORS = (0.0, -1.0, -6.0, -7.0, -6.5)  # in that order; the first is measured
UNMAPPED_COST = 10.0  # of a sample of scenery where none is known
SPECK_AREA = 10.0  # square cluster gaps over which a speck might be taken for a track's
STRAYS = 0.04  # the probability of a speck there, for a sensor that shows none
ONCE_BACKGROUND = 0.25  # the cost of a sample of that for a mover; a tram is too large until it moves
NEW_GIVE, ONE_LEG = 0.05, 0.1  # m
WIDEST_MOVER = 2.0  # times `segmentation.max_width`; what moves is an object even if it is wide


def hypotheses(segments: Segments, config: Config) -> Hypotheses:
    found, gap = _usual(segments.planar, config.segmentation), config.segmentation.cluster_gap
    log_prior = found.log_prior.copy()
    log_prior[CLUTTER] = math.log(segments.sensor.specks * SPECK_AREA * gap**2 + STRAYS)
    return Hypotheses(**vars(found) | {"log_prior": log_prior})


def moves(log_likelihoods: Array) -> Array:
    return log_likelihoods.argmax(1) >= MOVER


@cache
def _usual(planar: bool, config: SegmentationConfig) -> Hypotheses:
    h, gap, movers = Hypotheses.blank(len(LOG_PRIORS), 1), config.cluster_gap, slice(MOVER, None)
    h.log_prior[:, 0] = LOG_PRIORS
    for row in (CLUTTER, SCENERY, STILL, MOVER):
        h.expect(row, Feature.CLUSTERS, 1e-3, high=1)
    h.expect(CLUTTER, Feature.LOG_RETURNS, tracked.COUNT_GIVE, high=math.log(2 if planar else 4))
    h.expect(CLUTTER, Feature.LOG_SILHOUETTE, tracked.COUNT_GIVE, high=math.log(FINE * gap))
    h.cost[SCENERY, Amount.UNMAPPED] = UNMAPPED_COST
    h.cost[[SCENERY, STILL], Amount.VIOLATION] = tracked.VIOLATION_COST

    h.cost[movers, Amount.SPECKS] = tracked.SPECK_COST
    h.expect(movers, Feature.TORSOS, tracked.TORSO_GIVE, high=tracked.ONE_TORSO)
    h.cost[MOVER, Amount.STATIC], h.cost[MOVER, Amount.BACKGROUND] = tracked.STATIC_COST, ONCE_BACKGROUND
    h.cost[MOVER, Amount.LINGERING] = tracked.STATIC_COST  # or it would take all that it touches
    h.expect(MOVER, Feature.GIRTH, gap, high=WIDEST_MOVER * config.max_width)

    # Someone new must look the part more closely than someone who is expected.
    h.cost[WALKER, Amount.STATIC], h.cost[WALKER, Amount.BACKGROUND] = (
        2 * tracked.STATIC_COST,
        2 * tracked.BACKGROUND_COST,
    )
    shows = tracked.LEGS if planar else tracked.FIGURE
    shows.expect(h, WALKER, NEW_GIVE)
    h.expect(WALKER, Feature.LOG_SILHOUETTE, 3 * NEW_GIVE, math.log(ONE_LEG), math.log(shows.silhouette))
    if not planar:
        h.expect(WALKER, Feature.TOP, 2 * NEW_GIVE, CHEST, TALLEST)
    return h
