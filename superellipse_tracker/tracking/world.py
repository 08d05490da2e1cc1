"""Everything that the tracker has learnt since it last started afresh, and one step of that."""

from __future__ import annotations

from dataclasses import dataclass

from superellipse_tracker.arrays import Array
from superellipse_tracker.config import Config
from superellipse_tracker.filters.base import Estimates
from superellipse_tracker.scan import Scan
from superellipse_tracker.scene.clues import clues_of
from superellipse_tracker.scene.comparison import Comparison
from superellipse_tracker.scene.locating.locator import Location, Locator
from superellipse_tracker.scene.locating.surfels import surfels_of
from superellipse_tracker.scene.scene import Scene
from superellipse_tracker.segmentation.segment import Segments, segment
from superellipse_tracker.sensors.calibration.coverage import coverage_of
from superellipse_tracker.sensors.calibration.rig import Rig
from superellipse_tracker.tracking import existence
from superellipse_tracker.tracking.association import Walls, associate, barred
from superellipse_tracker.tracking.births import births_of
from superellipse_tracker.tracking.evidence import weights_of
from superellipse_tracker.tracking.gating import far_from_movers
from superellipse_tracker.tracking.judge import events_of, judge_motion
from superellipse_tracker.tracking.lifecycle import Change, Lifecycle
from superellipse_tracker.tracking.population import Population
from superellipse_tracker.tracking.remember import count_strays, keep_as_key, remember
from superellipse_tracker.tracking.scenery import probe_contours
from superellipse_tracker.tracking.schedule import is_in_doubt
from superellipse_tracker.tracking.sightings import Sightings, note_columns, sight_tracks
from superellipse_tracker.tracking.state import TrackState


@dataclass
class Outcome:
    """What became of a scan."""

    segments: Segments
    location: Location
    owners: Array  # each column's row among the tracks
    sightings: Sightings
    tracks: list[TrackState]  # those that end here too; they change with the next scan
    now: Estimates  # of those
    background: Array  # of each column
    events: list[str]
    changes: list[Change]


class World:
    def __init__(self, config: Config, last_id: int) -> None:
        self.config, self.rig, self.population = config, Rig(), Population(config)
        self.lifecycle, self._locator, self._scene = Lifecycle(last_id), Locator(config), Scene(config)

    def configure(self, config: Config) -> None:
        self.config = self._locator.config = config

    def advance(self, scan: Scan, time: float, walls: Walls | None) -> Outcome | None:
        """None if TF has jumped too far to go on."""
        config, population, locator, rig = self.config, self.population, self._locator, self.rig
        sensor, period = rig.hear(scan.source, time, config)
        motion = locator.predict(scan, time, period)
        if motion is None:
            return None
        population.predict(time)

        segments = segment(scan, time, motion, sensor, config)
        coverage = coverage_of(segments.image, locator.frame.turn)

        memory = self._scene.memories[sensor.name]
        past, is_key = memory.past(time, sensor.planar, coverage), memory.wants(time, coverage)
        timing = rig.timing(sensor.name, coverage, is_key)
        if is_key or locator.needs_a_match or not sensor.planar:
            surfels = surfels_of(segments, config.segmentation)
            movers = population.now.mean[[track.likely_moves for track in population.tracks]]
            locator.match(segments, surfels, movers, past)
        location = locator.locate(segments, past)
        segments.place(location.pose, location.lift)
        rig.place(sensor.name, location.pose.origin, location.twist.velocity)
        carried = rig.carries(sensor.name, segments.points, config.sensor.body_radius)
        segments.own, segments.doubtful = segments.own | carried, segments.doubtful | carried

        comparison = Comparison(segments, location, past, config)
        is_brief = not (timing.surveys or segments.planar)
        quiet = is_brief and far_from_movers(population.tracks, population.now.mean, segments, config)
        clues = clues_of(comparison, self._scene.occupancy, quiet)

        known = barred(segments, rig.others(sensor.name), walls, config)
        assignment = associate(population.tracks, population.now, known, comparison, clues, timing.surveys)
        births = births_of(assignment, segments, timing.surveys, config)
        owners = self.lifecycle.start(population, births, assignment.cells, time)
        tracks, background = population.tracks, assignment.background & (owners < 0)

        due = note_columns(tracks, owners, assignment, segments, clues, timing)
        sightings = sight_tracks(
            tracks, due, owners, segments, clues, population.capacity, config.filter.roughness
        )
        population.update(sightings, comparison, timing.updates_shapes)

        asked = sightings._replace(each=[one for one in sightings.each if is_in_doubt(one.track, timing)])
        scenery = background | clues.background & (owners < 0)
        judge_motion(tracks, weights_of(asked, scenery, comparison, clues), comparison, clues, timing)
        probe_contours([one.track for one in sightings.each if one.track.shaped == time], comparison)
        existence.update(tracks, assignment, sightings, comparison, timing)
        changes = self.lifecycle.confirm_and_end(tracks, comparison)

        if not is_brief:
            count_strays(tracks, owners, background, segments, clues)
        remember(self._scene, tracks, owners, segments, clues)
        if is_key:
            keep_as_key(self._scene, tracks, owners, background, comparison, clues, surfels, coverage)

        population.drop_ended()
        events = events_of(tracks, owners, segments.points, config)
        return Outcome(
            segments, location, owners, sightings, tracks, population.now, background, events, changes
        )
