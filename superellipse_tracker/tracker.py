"""The whole library in one call: `Tracker(config).step(scan)`."""

from __future__ import annotations

from collections import Counter

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.config import Config
from superellipse_tracker.scan import JUMP_BACK, SECOND, Scan
from superellipse_tracker.segmentation.segment import segment
from superellipse_tracker.track import Track
from superellipse_tracker.tracking.labels import point_labels
from superellipse_tracker.tracking.odometry import Odometry
from superellipse_tracker.tracking.report import tracks_of
from superellipse_tracker.tracking.world import World

FOUNDATIONS = ("filter.", "paper.", "sensor.drift", "sensor.max_range", "tracking.max_speed")


class Tracker:
    """Turns scans into tracks. The same scans and seed give the same tracks.

    Attributes:
        events: How often it met a "late scan", "jump back", "long gap", "odometry jump",
            "diverged track" or the "track limit".
    """

    def __init__(self, config: Config | None = None) -> None:
        self.events: Counter[str] = Counter()
        self._begin(config or Config(), last_id=0)

    @property
    def config(self) -> Config:
        return self._world.config

    def configure(self, config: Config) -> None:
        """Takes new parameters. Those that the tracks are built on clear them."""
        before, self._world.config = self.config.values(), config
        if any(name.startswith(FOUNDATIONS) and v != before[name] for name, v in config.values().items()):
            self.reset()

    def reset(self) -> None:
        """Forgets all tracks. Ids carry on."""
        self._begin(self.config, self._world.last_id)

    def _begin(self, config: Config, last_id: int) -> None:
        self._world, self._odometry = World(config, last_id), Odometry(config)
        self._stamps: tuple[int, int] | None = None  # the first since the reset, and the newest
        self._step = 0.0  # rad between a 3D Lidar's beams
        self._tracks: list[Track] = []
        self._labels = lambda: np.zeros(0, np.int32)

    def step(self, scan: Scan) -> list[Track]:
        """The confirmed tracks at the scan's stamp. A repeated or late scan changes nothing."""
        first, newest = self._stamps or (scan.stamp_ns, scan.stamp_ns)
        elapsed = (scan.stamp_ns - newest) / SECOND
        if self._stamps and newest - JUMP_BACK <= scan.stamp_ns <= newest:
            self.events["late scan"] += 1
            return list(self._tracks)
        if not 0 <= elapsed <= max(self.config.tracking.hidden_time, JUMP_BACK / SECOND):
            return self._start_afresh(scan, "jump back" if elapsed < 0 else "long gap")
        steady = self._odometry.follow(scan, elapsed)
        if steady is None:
            return self._start_afresh(scan, "odometry jump")
        self._stamps = first, scan.stamp_ns

        time = (scan.stamp_ns - first) / SECOND
        known_step = self._step if time % 1 > elapsed else 0.0  # measured once a second
        segments = segment(steady, time, self.config, known_step)
        self._step = 0.0 if segments.planar else segments.step
        outcome = self._world.advance(segments, elapsed, self._odometry.smear(scan))
        self.events += outcome.events
        records = outcome.records
        shown = (records.id > 0) & (records.moving | self.config.tracking.publish_still)
        self._tracks = tracks_of(outcome.now[shown], records[shown], self._odometry, scan.stamp_ns)
        self._labels = lambda: point_labels(segments, outcome)
        return list(self._tracks)

    def labels(self) -> Array:
        """What each point of the last tracked scan was taken for: a track's id, or a `Label`."""
        return self._labels()

    def _start_afresh(self, scan: Scan, event: str) -> list[Track]:
        self.events[event] += 1
        self.reset()
        return self.step(scan)
