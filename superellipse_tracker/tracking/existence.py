"""Bayes' rule for each track's log odds of being an object, rather than clutter, scenery or a duplicate."""

from __future__ import annotations

import math

from superellipse_tracker.config import Config
from superellipse_tracker.scene.comparison import Comparison
from superellipse_tracker.segmentation.segment import Segments
from superellipse_tracker.sensors.calibration.rig import Timing
from superellipse_tracker.tracking import motion, scenery
from superellipse_tracker.tracking.association import Assignment
from superellipse_tracker.tracking.detection import DETECTION
from superellipse_tracker.tracking.sightings import Sighting, Sightings
from superellipse_tracker.tracking.state import CERTAIN, UNLIKELY, TrackState

SIGHTING = 1.1  # log ratio of a scan that shows something solid and distinct: three make an object
GONE = UNLIKELY - SIGHTING / 2  # log odds at which a track ends
BY_CHANCE = 0.01  # the probability that a cluster of scenery has a class, or an object none
SOLID, SWARM = 0.25, 0.75  # shares of specks among the returns
LEAST_AREA = 0.7  # square cluster gaps that an object fills of a cloud's view; less is mixed pixels
MANY_RETURNS = 40  # or so many, since a cloud is thinned near the sensor
HOLLOW = -1.0  # log ratio of a contour that says more than its returns do
PARTS = 1.3  # log ratio of a walker's, besides
NEARLY = 0.99  # of a cycle, since stamps jitter

Evidence = tuple[float, str]  # a log ratio, and what it says if it is negative


def update(
    tracks: list[TrackState],
    assignment: Assignment,
    sightings: Sightings,
    comparison: Comparison,
    timing: Timing,
) -> None:
    """Each track gets the least favourable of the evidence, since any one objection is enough."""
    segments, config = comparison.segments, comparison.config
    sighted, excluded = {one.track: one for one in sightings.each}, scenery.exclusions(tracks, segments.time)
    rivals, visible = assignment.rivals.tolist(), assignment.visible.tolist()
    for row, track in enumerate(tracks):
        found: list[Evidence] = [(excluded[row], "lies within another track")] if row in excluded else []
        if track in sighted:
            found.append(_of_its_shape(sighted[track], segments, config))
        if track.last_seen == segments.time and row < len(rivals):
            found.append(_of_its_returns(track, row, rivals, track in sighted))
        elif segments.time - track.last_seen > NEARLY * timing.cycle:
            is_beyond = abs(track.body.centre - segments.pose.origin) > config.sensor.max_range
            motion.note_absence(track, is_beyond or visible[row] > 0.5)
            may_hide = not is_beyond and (track.id or track.may_move or track.gait > 0)
            found.append(_of_its_absence(track, visible[row] if may_hide else 1.0, timing.elapsed, config))
        if found and track.existence > -math.inf:
            _believe(track, *min(found))


def solidity(sighting: Sighting, segments: Segments, gap: float) -> float:
    """From 0 for a swarm of specks, or a sliver in a cloud, to 1 for what many beams agree on."""
    solid = (SWARM - sighting.specks / sighting.returns) / (SWARM - SOLID)
    if not segments.planar:
        area = sighting.reach * segments.step * segments.sensor.ring_step
        solid = min(solid, max(area / (LEAST_AREA * gap**2), sighting.returns / MANY_RETURNS))
    return min(max(solid, 0), 1)


def _of_its_returns(track: TrackState, row: int, rivals: list[int], is_sighted: bool) -> Evidence:
    """Of two tracks that could each stand in for the other, the older is not to blame."""
    rival = rivals[row]
    is_elder = row < rival < len(rivals) and rivals[rival] == row
    ratio = math.exp(min(max(track.margin, 0) if is_elder else track.margin, CERTAIN))
    log_ratio = math.log(1 - DETECTION + DETECTION * ratio)
    cause = "duplicate of another track" if rival < len(rivals) else "better explained as scenery or clutter"
    return log_ratio if is_sighted else min(log_ratio, 0), cause


def _of_its_shape(sighting: Sighting, segments: Segments, config: Config) -> Evidence:
    """An object shows both its edges, a bulge, or in a cloud the size of a class. The rest may be a wall."""
    if scenery.is_hollow(sighting.track, config.segmentation):
        return HOLLOW, "not one solid object"
    edges = sum(sighting.outline.open_edges)
    log_ratio = SIGHTING if edges == 2 or sighting.bulges(config.filter.roughness) else edges * SIGHTING / 2
    if sighting.track.gait > 0:
        log_ratio += PARTS
    if not segments.planar:
        p_unknown = sighting.track.p_unknown
        log_ratio = max(log_ratio, math.log((1 - p_unknown + BY_CHANCE) / (p_unknown + BY_CHANCE)))
    solid = solidity(sighting, segments, config.segmentation.cluster_gap)
    return log_ratio * solid - SIGHTING * (1 - solid), "too few solid returns"


def _of_its_absence(track: TrackState, visible: float, elapsed: float, config: Config) -> Evidence:
    """Certainty is spent in `tracking.coast_time` in open view, and in `tracking.hidden_time` out of it."""
    coast = config.tracking.coast_time
    rate = visible**2 / coast + (1 - visible**2) / max(config.tracking.hidden_time, coast)
    cause = "missing from view" if visible > 0.5 else "hidden for too long"
    return -(CERTAIN - UNLIKELY) * elapsed * rate, cause


def _believe(track: TrackState, log_ratio: float, objection: str) -> None:
    track.existence, track.objection = min(track.existence + log_ratio, CERTAIN), objection * (log_ratio < 0)
    if track.moving and log_ratio >= 0:  # whatever moves is an object
        track.existence = max(track.existence, track.motion)
