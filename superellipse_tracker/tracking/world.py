"""Everything that the tracker has learnt since it last started afresh, and one step of that."""

from __future__ import annotations

from dataclasses import dataclass

from superellipse_tracker.arrays import Array
from superellipse_tracker.calibration.rig import Rig
from superellipse_tracker.config import Config
from superellipse_tracker.filters.base import Estimates
from superellipse_tracker.locating.locator import Location, Locator
from superellipse_tracker.locating.surfels import surfels_of
from superellipse_tracker.scan import Scan
from superellipse_tracker.scene.scene import Scene
from superellipse_tracker.segmentation.segment import Segments, segment
from superellipse_tracker.tracking.association import associate
from superellipse_tracker.tracking.births import Walls, barred, births
from superellipse_tracker.tracking.clues import Comparison
from superellipse_tracker.tracking.judge import events_of, judge
from superellipse_tracker.tracking.leaps import Trails
from superellipse_tracker.tracking.population import Population, Sightings
from superellipse_tracker.tracking.records import Records
from superellipse_tracker.tracking.remember import remember


@dataclass
class Outcome:
    """What became of a scan."""

    segments: Segments
    location: Location
    sightings: Sightings
    now: Estimates  # of all tracks, those that end here too
    records: Records
    alive: Array
    background: Array  # of each column
    events: list[str]


class World:
    def __init__(self, config: Config, last_id: int) -> None:
        self.config, self.rig, self.population = config, Rig(), Population(config, last_id)
        self._locator, self._scene, self._trails = Locator(config), Scene(config), Trails()

    def configure(self, config: Config) -> None:
        self.config = self._locator.config = config

    def advance(self, scan: Scan, time: float, walls: Walls | None) -> Outcome | None:
        """None if TF has jumped too far to go on."""
        config, population, locator = self.config, self.population, self._locator
        sensor, timing = self.rig.hear(scan.source, time, config)
        motion = locator.predict(scan, time, timing.period)
        if motion is None:
            return None
        expected = population.at(time)

        segments = segment(scan, time, motion, sensor, config)

        past = self._scene.past(sensor.name, time, sensor.planar)
        surfels = surfels_of(segments, config.segmentation)
        location = locator.locate(segments, surfels, expected.mean[population.records.motion > 0], past)
        segments.place(location.pose, location.lift)
        self.rig.place(sensor.name, location.pose.origin, location.twist.velocity)
        carried = self.rig.carries(sensor.name, segments.points, config.sensor.body_radius)
        segments.own, segments.doubtful = segments.own | carried, segments.doubtful | carried

        comparison = Comparison(segments, location, past, config)
        clues = comparison.clues(self._scene.occupancy)
        assignment = associate(expected, population.records, segments, clues, config)
        forbidden = barred(segments, self.rig.others(sensor.name), walls, config)
        born = births(comparison, assignment, clues, forbidden, config, len(population.records))

        sightings = population.update(comparison, born, clues.arrived, config)

        now = population.at(time)
        leapt = self._trails.follow(now, population.records)
        alive = judge(population, now, sightings, assignment, comparison, clues, timing, config) & ~leapt

        records, owners = population.records, sightings.owners
        remember(self._scene, comparison, surfels, clues, owners, assignment.background, records)
        self._trails.note(sensor.name, now, records)

        population.keep(alive)
        events = events_of(records, now, sightings, config)
        return Outcome(segments, location, sightings, now, records, alive, assignment.background, events)
