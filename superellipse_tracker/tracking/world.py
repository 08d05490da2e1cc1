"""Everything that the tracker has learnt since it last started afresh, and one step of that."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.config import Config
from superellipse_tracker.filters.base import Estimates, velocities
from superellipse_tracker.segmentation.segment import Segments
from superellipse_tracker.tracking import life, moving
from superellipse_tracker.tracking.association import Assignment, Clues, associate
from superellipse_tracker.tracking.births import births
from superellipse_tracker.tracking.evidence import SURE, FreeSpace
from superellipse_tracker.tracking.memory import Memory
from superellipse_tracker.tracking.population import Population
from superellipse_tracker.tracking.records import MAX_TRACKS, Records


@dataclass
class Outcome:
    """What became of a scan."""

    now: Estimates  # of the tracks that live on
    records: Records
    owners: Array  # of each column: its track's id, 0 for an unconfirmed track, -1 for none
    background: Array  # of each column
    events: Counter[str]


class World:
    def __init__(self, config: Config, last_id: int) -> None:
        self.config, self.last_id = config, last_id
        self._population = Population(config)
        self._memory = Memory(config.sensor)
        self._free_space = FreeSpace(config.sensor.drift)

    def advance(self, segments: Segments, elapsed: float, smear: float) -> Outcome:
        config, population, time = self.config, self._population, segments.time
        settled, remembered = self._memory.recall(segments.points, time)
        arrived = self._free_space.arrivals(segments, smear, ~(settled & remembered))
        arrived[(arrived < SURE) & (settled | remembered)] = 0  # scenery that flickers
        clues = Clues(arrived, settled, remembered)
        assignment = associate(population.at(time), population.records, segments, clues, config)
        known = len(population.records)
        born = births(segments, assignment, clues, config, MAX_TRACKS - known)
        owners = np.where(born >= 0, born + known, assignment.owners)

        with np.errstate(all="ignore"):  # whatever diverges is caught just below
            population.observe(segments, owners, arrived)
        diverged = population.mend_diverged()
        records, now = population.records, population.at(time)
        life.note_surroundings(records, owners, known, assignment.background, settled, time)
        astir = np.abs(velocities(now.mean)) > config.tracking.min_speed / 2
        evidence = self._free_space.witness(segments, smear, arrived, owners, records.serial, astir)
        moving.judge_motion(records, now, evidence, elapsed, config)
        self._remember(segments, assignment, clues, owners)

        self.last_id = life.confirm(records, self.last_id)
        alive = life.survivors(records, now, segments, elapsed, config) & ~diverged
        alive[:known] &= ~assignment.absorbed
        population.keep(alive)
        ids = np.append(records.id, -1)[owners]
        events = Counter(
            {"diverged track": int(diverged.sum()), "track limit": int(len(records) >= MAX_TRACKS)}
        )
        return Outcome(now[alive], records[alive], ids, assignment.background, events)

    def _remember(self, segments: Segments, assignment: Assignment, clues: Clues, owners: Array) -> None:
        still = ~np.append(self._population.records.has_moved, False)[owners] & ~segments.doubtful
        background = assignment.background & (owners < 0) & (clues.arrived < SURE)
        self._memory.note(segments.points[still], segments.points[background], segments.time)
