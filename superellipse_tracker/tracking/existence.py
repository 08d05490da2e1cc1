"""A track's log odds of being an object, rather than clutter or a piece of scenery."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from superellipse_tracker.config import Config, TrackingConfig
from superellipse_tracker.scene.comparison import Comparison
from superellipse_tracker.scene.views import sight
from superellipse_tracker.segmentation.segment import Segments
from superellipse_tracker.tracking.sightings import Sighting
from superellipse_tracker.tracking.state import CERTAIN, UNLIKELY, TrackState

SIGHTING = 1.1  # log ratio of a scan that shows something solid and distinct: three make an object
GONE = UNLIKELY - SIGHTING / 2  # log odds at which a track ends
BY_CHANCE = 0.01  # the probability that a cluster of scenery has a class, or an object none
SOLID, SWARM = 0.25, 0.75  # shares of specks among the returns
LEAST_AREA = (
    0.7  # square cluster gaps that an object fills of a cloud's view; less is the veil behind an edge
)
DARK = 2.5  # times `tracking.coast_time`; within two steps, some fold of cloth faces the sensor
MANY_RETURNS = 40  # or so many, since a cloud is thinned near the sensor


class Absence(NamedTuple):
    """Why a scan may have missed an object that is there."""

    is_hidden: bool = False  # behind something, or outside the view
    may_be_dark: bool = False


def solidity(sighting: Sighting, segments: Segments, gap: float) -> float:
    """From 0 for a swarm of specks, or a sliver in a cloud, to 1 for what many beams agree on."""
    solid = (SWARM - sighting.specks / sighting.returns) / (SWARM - SOLID)
    if not segments.planar:
        area = sighting.reach * segments.step * segments.sensor.ring_step
        solid = min(solid, max(area / (LEAST_AREA * gap**2), sighting.returns / MANY_RETURNS))
    return min(max(solid, 0), 1)


def sighting_log_ratio(sighting: Sighting, segments: Segments, config: Config) -> float:
    """An object shows both its edges, a bulge, or in a cloud the size of a class. The rest may be a wall."""
    log_ratio = SIGHTING if sighting.is_whole or sighting.bulges(config.filter.roughness) else 0.0
    if not segments.planar:
        oddness = sighting.track.oddness
        log_ratio = max(log_ratio, math.log((1 - oddness + BY_CHANCE) / (oddness + BY_CHANCE)))
    solid = solidity(sighting, segments, config.segmentation.cluster_gap)
    return log_ratio * solid - SIGHTING * (1 - solid)


def absences(tracks: list[TrackState], comparison: Comparison) -> list[Absence]:
    if not tracks:
        return []
    centres, levels = np.array([t.body.centre for t in tracks]), np.array([t.level for t in tracks])
    config, limit = comparison.config.sensor, comparison.view.image.limit
    reaches, seen_to, _ = sight(comparison.view, centres, levels, config.drift)
    return [
        Absence(beams < reach - track.body.length / 2, _may_be_dark(track, beams, limit))
        if reach < config.max_range
        else Absence()
        for track, reach, beams in zip(tracks, reaches.tolist(), seen_to.tolist())
    ]


def _may_be_dark(track: TrackState, seen_to: float, limit: float) -> bool:
    """Black trousers send little back. Only a beam that returns from behind shows that a walker has gone."""
    return track.gait > 0 and track.is_long_under_way and seen_to >= limit


def absence_log_ratio(absence: Absence, elapsed: float, config: TrackingConfig) -> float:
    """Certainty is spent in `tracking.coast_time` in open view, and in `tracking.hidden_time` out of it."""
    lifetime = config.coast_time
    if absence.is_hidden:
        lifetime = max(config.hidden_time, lifetime)
    elif absence.may_be_dark:
        lifetime *= DARK
    return -(CERTAIN - UNLIKELY) * elapsed / lifetime


def believe(track: TrackState, log_ratio: float) -> None:
    track.existence = min(track.existence + log_ratio, CERTAIN)
    if track.moving and log_ratio >= 0:  # whatever moves is an object
        track.existence = max(track.existence, track.motion)


def is_proved(track: TrackState) -> bool:
    return track.existence > 0 and track.hits > 1
