"""Weighs a scan's evidence for every track, and says which live on."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.calibration.rig import Timing
from superellipse_tracker.classes import UNKNOWN
from superellipse_tracker.config import Config
from superellipse_tracker.filters.base import HALVES, Estimates
from superellipse_tracker.tracking import beliefs, endings, evidence
from superellipse_tracker.tracking.association import Assignment
from superellipse_tracker.tracking.clues import Clues, Comparison
from superellipse_tracker.tracking.population import Population, Sightings
from superellipse_tracker.tracking.records import MAX_TRACKS, Records


def judge(
    population: Population,
    now: Estimates,
    sightings: Sightings,
    assignment: Assignment,
    comparison: Comparison,
    clues: Clues,
    timing: Timing,
    config: Config,
) -> Array:
    records, segments, rows = population.records, comparison.segments, sightings.rows
    known = len(assignment.absorbed)
    # A track that is found far from where it was expected has yet to show that it is one thing.
    young = assignment.strayed[~records.has_moved[assignment.strayed]]
    records.hits[young] = np.minimum(records.hits[young], 2)

    solid = evidence.solidity(segments, sightings.owners, len(records))
    ratio = beliefs.motion_log_ratio(records, now, sightings.owners, comparison, clues, solid, config)
    ratio[known:] = np.maximum(ratio[known:], 2.0 * sightings.arrived)
    beliefs.judge_motion(records, now, ratio, comparison.location, timing, config)

    ratio = evidence.absence_log_ratio(records, now, comparison, timing, config)
    usual = (1 - now.classes[rows, UNKNOWN]) * (not segments.planar)
    ratio[rows] = evidence.sighting_log_ratio(sightings.outlines, solid[rows], usual, config.filter.roughness)
    lost = assignment.strayed[records.is_established[assignment.strayed]]
    if len(lost):
        ratio[lost] = np.minimum(ratio[lost], evidence.leap_log_ratio(now[lost], config.tracking.max_speed))
    population.last_id = beliefs.judge_existence(records, ratio, population.last_id)

    beliefs.judge_class(records, now)
    alive = beliefs.survivors(records) & ~sightings.diverged
    alive &= ~endings.is_lost(now, comparison.location)
    alive &= ~endings.is_scenery(now, records, config.segmentation)
    alive[:known] &= ~assignment.absorbed
    return alive


def events_of(records: Records, now: Estimates, sightings: Sightings, config: Config) -> list[str]:
    """What the user should hear of. A limit counts once it is passed by what has plainly moved."""
    proved, settings = records.moving & records.has_moved, config.segmentation
    sizes = (2 * now.mean[proved, HALVES]).tolist()
    events = ["diverged track"] * np.count_nonzero(sightings.diverged)
    if len(records) >= MAX_TRACKS:
        events.append("track limit")
    if any(max(size) > settings.max_length or min(size) > settings.max_width for size in sizes):
        events.append("size limit")
    if max(records.top_speed[proved].tolist(), default=0) > config.tracking.max_speed:
        events.append("speed limit")
    return events
