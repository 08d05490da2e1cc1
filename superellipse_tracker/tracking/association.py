"""Gives each column to at most one track: by predicted contour first, by cluster second."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from superellipse_tracker.arrays import Array, distinct
from superellipse_tracker.config import Config
from superellipse_tracker.filters.base import Estimates
from superellipse_tracker.segmentation.segment import Segments
from superellipse_tracker.tracking import gating, legs, ownership, pruning
from superellipse_tracker.tracking.clues import Clues
from superellipse_tracker.tracking.duplicates import duplicates
from superellipse_tracker.tracking.gating import Problem
from superellipse_tracker.tracking.records import NOBODY, Records
from superellipse_tracker.tracking.recovery import recovered


@dataclass
class Assignment:
    owners: Array  # each column's track row, or NOBODY
    clusters: Array  # the scan's, with each pair of free legs as one
    background: Array  # whether it lies in a cluster too large for an object
    absorbed: Array  # whether each track turned out to be part of another
    strayed: Array  # the tracks that were found outside their gates


def associate(
    predicted: Estimates, records: Records, segments: Segments, clues: Clues, config: Config
) -> Assignment:
    gap = config.segmentation.cluster_gap
    problem = Problem(predicted, records, segments, clues, gap)

    claims = pruning.plausible(gating.claims(predicted, segments, gap), problem)
    background = pruning.background_of(claims, problem, config.segmentation.box)
    swallowed = pruning.swallowed(claims, background, problem)
    claims = pruning.clear_of_walls(claims, background, problem)
    absorbed = swallowed | duplicates(claims, segments.clusters, predicted, records)

    owners = ownership.nearest(claims[~absorbed[claims.track]], problem)
    owners = ownership.completed(owners, background, problem)
    owners = ownership.unsplit(owners, problem)
    owners = ownership.one_person_each(owners, problem)
    gated, clusters, second_legs = _with_legs_paired(owners, background, problem)
    absorbed |= second_legs

    owners = recovered(gated, clusters, background, absorbed, problem)
    strayed = distinct(owners[(owners != gated) & (owners >= 0)])[0]
    return Assignment(owners, clusters, background, absorbed, strayed)


def _with_legs_paired(owners: Array, background: Array, problem: Problem) -> tuple[Array, Array, Array]:
    """The owners, the clusters, and whether each track was another's second leg.

    This comes before a hidden track can take someone else's leg for its object.
    """
    predicted, records, segments, clues, gap = problem
    second_legs = np.zeros(len(records), bool)
    if not segments.planar and gap >= legs.LEG:
        return owners, segments.clusters, second_legs
    coupled = legs.paired(owners, segments, ~(background | segments.doubtful), clues, predicted, records)
    second_legs[owners[(owners >= 0) & (coupled != owners)]] = True
    free_pair = coupled >= len(records)
    clusters = np.where(free_pair, coupled - len(records), segments.clusters)
    return np.where(free_pair, NOBODY, coupled), clusters, second_legs
