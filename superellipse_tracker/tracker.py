"""The whole library in one call: `Tracker(config).step(scan)`."""

from __future__ import annotations

from collections import Counter

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.config import Config
from superellipse_tracker.scan import JUMP_BACK, SECOND, Scan
from superellipse_tracker.track import Track
from superellipse_tracker.tracking.association import Walls
from superellipse_tracker.tracking.labels import point_labels
from superellipse_tracker.tracking.lifecycle import Change
from superellipse_tracker.tracking.report import tracks_of
from superellipse_tracker.tracking.state import TrackState
from superellipse_tracker.tracking.world import Outcome, World

FOUNDATIONS = ("filter.", "paper.", "sensor.drift", "sensor.max_range", "tracking.max_speed")


class Tracker:
    """Turns scans into tracks. The same scans and seed give the same tracks.

    Attributes:
        events: How often it met a "late scan", "jump back", "long gap", "odometry jump",
            "diverged track", the "track limit", or an object past the "size limit" or "speed limit".
    """

    def __init__(self, config: Config | None = None) -> None:
        self.events: Counter[str] = Counter()
        self.starts = 0  # how often it has begun afresh
        self.walls: Walls | None = None
        self.changes: list[Change] = []  # the tracks that started or ended with the last scan, and why
        self._cleared: list[Change] = []
        self._begin(config or Config(), last_id=0)

    @property
    def config(self) -> Config:
        return self._world.config

    def configure(self, config: Config) -> None:
        """Takes new parameters. Those that the tracks are built on clear them."""
        before = self.config.values()
        self._world.configure(config)
        if any(name.startswith(FOUNDATIONS) and v != before[name] for name, v in config.values().items()):
            self.reset()

    def reset(self, reason: str = "reset") -> None:
        """Forgets all tracks. Ids carry on."""
        self._cleared += self._world.lifecycle.end_all(self._world.population.tracks, reason)
        self._begin(self.config, self._world.lifecycle.last_id)

    def _begin(self, config: Config, last_id: int) -> None:
        self.starts += 1
        self._world = World(config, last_id)
        self._first: int | None = None  # the stamp at which the world's clock began
        self._newest: dict[str, int] = {}  # of each sensor
        self._tracks: list[Track] = []
        self.outcome: Outcome | None = None

    def step(self, scan: Scan) -> list[Track]:
        """The confirmed tracks at the scan's stamp. A sensor's repeated or late scan changes nothing."""
        elapsed = scan.stamp_ns - max(self._newest.values(), default=scan.stamp_ns)
        if elapsed < -JUMP_BACK:
            return self._start_afresh(scan, "jump back")
        if elapsed > max(self.config.tracking.hidden_time * SECOND, JUMP_BACK):
            return self._start_afresh(scan, "long gap")
        if scan.stamp_ns <= self._newest.get(scan.source, scan.stamp_ns - 1):
            self.events["late scan"] += 1
            self.changes = []
            return list(self._tracks)
        self._first = scan.stamp_ns if self._first is None else self._first
        self._newest[scan.source] = scan.stamp_ns
        self.outcome = outcome = self._world.advance(scan, (scan.stamp_ns - self._first) / SECOND, self.walls)
        if outcome is None:
            return self._start_afresh(scan, "odometry jump")
        for event in outcome.events:
            self.events[event] += 1
        self.changes, self._cleared = self._cleared + outcome.changes, []
        rows = [row for row, track in enumerate(outcome.tracks) if self._is_shown(track)]
        self._tracks = tracks_of(outcome.tracks, rows, outcome.now, outcome.location, scan.stamp_ns)
        return list(self._tracks)

    def labels(self) -> Array:
        """What each point of the last tracked scan was taken for: a track's id, or a `Label`."""
        return point_labels(self.outcome) if self.outcome else np.zeros(0, np.int32)

    def _is_shown(self, track: TrackState) -> bool:
        return track.id > 0 and not track.ended and (track.moving or self.config.tracking.publish_still)

    def _start_afresh(self, scan: Scan, event: str) -> list[Track]:
        self.events[event] += 1
        self.reset(event)
        return self.step(scan)
