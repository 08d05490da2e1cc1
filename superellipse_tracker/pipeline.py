"""From messages to tracks: the part that the node and the replay share."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from superellipse_tracker.arrays import Array
from superellipse_tracker.config import Config
from superellipse_tracker.errors import printable
from superellipse_tracker.scan import Scan
from superellipse_tracker.sensing.intake import Intake, Warn
from superellipse_tracker.sensing.transforms import Transforms, frame_name
from superellipse_tracker.track import Track
from superellipse_tracker.tracker import Tracker
from superellipse_tracker.tracking.labels import Label
from superellipse_tracker.tracking.records import MAX_TRACKS

EVENTS = {
    "jump back": "time jumped back: tracks cleared",
    "long gap": "no scan for longer than tracking.hidden_time: tracks cleared",
    "odometry jump": "the sensor's pose jumped: tracks cleared",
    "diverged track": "a track's filter stopped being finite: that track is dropped",
    "track limit": f"the limit of {MAX_TRACKS} tracks is reached: no further ones are started",
}


@dataclass(frozen=True)
class Result:
    frame: str
    scan: Scan
    tracks: list[Track]
    arrival: float  # of the message, on the intake's clock
    labels: Callable[[], Array]  # see `Tracker.labels`; good until the next scan

    def obstacles(self, most: int) -> Array:
        """Up to `most` points that are neither ground nor ignored: (N, 2)."""
        points = self.scan.points[self.labels() > Label.GROUND, :2]
        return points[:: 1 + len(points) // most].copy()


class Pipeline:
    """Give messages to `intake`, then call `next` until it returns None."""

    def __init__(
        self, config: Config, transforms: Transforms, warn: Warn, inform: Callable[[str], None]
    ) -> None:
        self.intake, self.tracker = Intake(config, transforms, warn), Tracker(config)
        self._warn, self._inform, self._frame = warn, inform, ""

    def configure(self, config: Config) -> None:
        if config.frame != self.intake.config.frame:
            self.intake.frame = frame_name(config.frame)
        self.intake.config = config
        self.tracker.configure(config)

    def next(self, now: float) -> Result | None:
        taken = self.intake.take(now)
        if taken is None:
            return None
        scan, arrival = taken
        if self.intake.frame != self._frame:
            self._frame = self.intake.frame
            self._inform(f"tracking in frame '{printable(self._frame)}'")
            self.tracker.reset()
        before = self.tracker.events.copy()
        tracks = self.tracker.step(scan)
        for event in (self.tracker.events - before).keys() & EVENTS.keys():
            self._warn(event, EVENTS[event])
        return Result(self._frame, scan, tracks, arrival, self.tracker.labels)
