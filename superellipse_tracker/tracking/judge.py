"""Weighs a scan's evidence for every track, and says which live on and which are published."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.config import Config
from superellipse_tracker.scene.comparison import Comparison
from superellipse_tracker.segmentation.clusters import oversize
from superellipse_tracker.sensors.calibration.rig import Timing
from superellipse_tracker.tracking import existence, motion, scenery
from superellipse_tracker.tracking.course import note_course
from superellipse_tracker.tracking.endings import reason_to_end
from superellipse_tracker.tracking.evidence import Weight
from superellipse_tracker.tracking.population import Population
from superellipse_tracker.tracking.sightings import Sightings
from superellipse_tracker.tracking.state import MAX_TRACKS, Body, TrackState
from superellipse_tracker.tracking.witnesses import speed_std

NEARLY = 0.99  # of a cycle, since stamps jitter


def judge_motion(
    tracks: list[TrackState],
    weights: dict[TrackState, Weight],
    came: list[TrackState],
    comparison: Comparison,
    timing: Timing,
) -> None:
    """`came` are the tracks that were born of groups that did."""
    now, config = comparison.segments.time, comparison.config

    def is_suspect(track: TrackState) -> bool:
        """Pieces that were joined have been traced back to their old returns."""
        return comparison.cuts_anew and not track.on_wheels

    for track, weight in weights.items():
        if track in came:
            weight = weight._replace(log_ratio=max(weight.log_ratio, motion.BORN_ON_THE_MOVE))
        motion.believe(track, weight, max(now - track.weighed, timing.period), is_suspect(track))
        track.weighed = now
    for track in tracks:
        if track.last_seen == now:
            track.last_body = track.body
        if not (track.may_move or track.moving):
            track.recent_velocity = track.body.velocity
            continue
        deviation = speed_std(track.body, comparison)
        track.moving = motion.is_moving(track, deviation, now, timing, config, is_suspect(track))
        note_course(track, deviation, now, timing, config.segmentation.cluster_gap)


def judge_existence(
    tracks: list[TrackState],
    sightings: Sightings,
    comparison: Comparison,
    timing: Timing,
) -> None:
    segments, config = comparison.segments, comparison.config
    for sighting in sightings.each:
        track = sighting.track
        log_ratio = existence.sighting_log_ratio(sighting, segments, config)
        existence.believe(track, log_ratio)
    missing = [track for track in tracks if segments.time - track.last_seen > NEARLY * timing.cycle]
    for track, absence in zip(missing, existence.absences(missing, comparison)):
        track.missed = True
        motion.note_loss(track)
        if not absence.is_hidden:
            motion.note_vanishing(track)
        existence.believe(track, existence.absence_log_ratio(absence, timing.elapsed, config.tracking))


def judge_contours(population: Population, updated: list[TrackState], comparison: Comparison) -> None:
    """Ends or withholds what is no object, and gives the next ids to what has proved to be one."""
    config, candidates = comparison.config.segmentation, []
    scenery.probe_contours(updated, comparison)
    for track in population.tracks:
        track.withheld = scenery.is_loose(track, config)
        track.ended = track.ended or reason_to_end(track, comparison.location, config)
        if (track.id or existence.is_proved(track)) and not (track.ended or track.withheld):
            candidates.append(track)
    scenery.settle_overlaps(candidates)
    for track in candidates:
        if not (track.id or track.ended or track.withheld):
            track.id = population.last_id = population.last_id + 1


def events_of(tracks: list[TrackState], owners: Array, points: Array, config: Config) -> list[str]:
    """What the user should hear of. A limit counts once it is passed by what has plainly moved."""
    proved = {row: track for row, track in enumerate(tracks) if track.moving and track.has_moved}
    events = ["diverged track" for track in tracks if track.ended == "diverged"]
    if len(tracks) >= MAX_TRACKS:
        events.append("track limit")
    if any(_is_oversize(track.body, owners == row, points, config) for row, track in proved.items()):
        events.append("size limit")
    if any(track.top_speed > config.tracking.max_speed for track in proved.values()):
        events.append("speed limit")
    return events


def _is_oversize(body: Body, own: Array, points: Array, config: Config) -> bool:
    """A young contour may overshoot, so the returns must bear it out."""
    longest, widest = config.segmentation.max_length, config.segmentation.max_width
    if body.length <= longest and body.width <= widest or not own.any():
        return False
    alike = np.zeros(np.count_nonzero(own), int)
    return bool(oversize(points[own], alike, alike, config.segmentation.box).any())
