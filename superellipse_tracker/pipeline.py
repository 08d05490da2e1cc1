"""From messages to tracks: the part that the node and the replay share."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial

import numpy as np

from superellipse_tracker.arrays import altered
from superellipse_tracker.config import Config
from superellipse_tracker.errors import printable
from superellipse_tracker.result import Result
from superellipse_tracker.scan import SECOND
from superellipse_tracker.sensors import rotations
from superellipse_tracker.sensors.checkup.watch import Watch
from superellipse_tracker.sensors.frames import FIXED_FRAMES, Frames
from superellipse_tracker.sensors.intake import Intake, Taken, Warn
from superellipse_tracker.sensors.pace import Pace
from superellipse_tracker.sensors.preset.chooser import PresetChooser
from superellipse_tracker.sensors.region import Region, within
from superellipse_tracker.sensors.transforms import TransformTree, frame_name
from superellipse_tracker.track import Track
from superellipse_tracker.tracker import Tracker
from superellipse_tracker.tracking.labels import labelled_returns, point_labels
from superellipse_tracker.tracking.movers import on_movers, sweep_of
from superellipse_tracker.tracking.state import MAX_TRACKS
from superellipse_tracker.tracking.world import Outcome

EVENTS = {
    "jump back": "time jumped back: tracks cleared",
    "long gap": "no scan for longer than tracking.hidden_time: tracks cleared",
    "odometry jump": "the sensor's pose jumped: tracks cleared",
    "diverged track": "a track's filter stopped being finite: that track is dropped",
    "track limit": f"the limit of {MAX_TRACKS} tracks is reached: no further ones are started",
}
ADVICE = {
    "size limit": "something larger than segmentation.max_length or max_width moves. It is tracked, but "
    "counts as background until it does: raise those to find it sooner",
    "speed limit": "something is faster than tracking.max_speed: raise that to find such objects sooner",
}
READINGS = {
    "backwards": "the scans fit best if the sweep runs against the order of its point times: reading them so",
    "none": "the scans fit best without de-skewing, so they already are: leaving them so",
    "forwards": "the scans fit best with their point times as stated: reading them so",
}
UNFIXED_TIME = SECOND  # for which the pose may be unknown before that is said


class Pipeline:
    """Give messages to `intake` and `region`, then call `next` until it returns None.

    With `candidates`, by their preset, the first scans choose the one that takes the place of `config`.
    """

    def __init__(
        self,
        config: Config,
        transforms: TransformTree,
        warn: Warn,
        inform: Callable[[str], None],
        names: Sequence[str] = ("",),
        candidates: Mapping[str, Config] | None = None,
    ) -> None:
        self.intake, self.tracker = Intake(config, transforms, warn, inform, names), Tracker(config)
        self.region, self._pace = Region(transforms, warn), Pace(names)
        self.region.configure(config)
        self._warn, self._inform, self._frames = warn, inform, Frames()
        self.watches = {name: Watch(name, warn) for name in names}
        self._readings: dict[str, str] = {}
        self._last_fixed = 0
        self.presets = PresetChooser(self.intake, candidates or {}, self.configure, warn, inform)

    @property
    def holds_scans(self) -> bool:
        return self.intake.holds_scans or self.presets.holds_scans

    def update(self, values: Mapping[str, object]) -> None:
        """Changes some parameters, whichever preset is yet chosen."""
        candidates = {name: config.updated(values) for name, config in self.presets.candidates.items()}
        self.configure(self.tracker.config.updated(values))
        self.presets.candidates = candidates

    def configure(self, config: Config) -> None:
        if config.frame != self.intake.config.frame:
            self.intake.frames = Frames(frame_name(config.frame))
        self.intake.config = config
        self.tracker.configure(config)
        self.region.configure(config)

    def next(self, now: float) -> Result | None:
        taken = self.presets.take(now)
        if taken is None:
            return None
        scan, frames = taken.scan, taken.frames
        if frames != self._frames:
            self._frames = frames
            self._inform(f"tracking in frame '{printable(frames.output)}'")
            self.tracker.reset()
        before = self.tracker.events.copy()
        self.tracker.walls = self.region.walls(frames.working, scan.stamp_ns)
        tracks, outcome = self.tracker.step(scan), self.tracker.outcome
        assert outcome
        for event in self.tracker.events - before:
            if event in EVENTS:
                self._warn(event, EVENTS[event])
            elif event in ADVICE:
                self._warn(f"advice on the {event}", ADVICE[event])
        self._comment(outcome, scan.stamp_ns)
        self.watches[scan.source].add(outcome, taken.period, frames, self.tracker.config)
        return self._result(taken, tracks, outcome)

    def _result(self, taken: Taken, tracks: list[Track], outcome: Outcome) -> Result:
        scan, frames, settings = taken.scan, self._frames, self.tracker.config.segmentation
        real = np.zeros(0, bool) if taken.real is None else taken.real
        result = Result(
            frames.output,
            scan.stamp_ns,
            tracks,
            scan.sensor_pose,
            cache(partial(labelled_returns, outcome)),
            taken.arrival,
            source=scan.source,
            due=self._pace.is_due(scan.source, scan.stamp_ns),
            message=taken.message,
            moving_returns=lambda: np.flatnonzero(real)[on_movers(outcome, settings)],
            area=self.region.area(frames.output, scan.stamp_ns),
            has_odometry=frames.fixed,
            config=self.tracker.config,
            sweep=sweep_of(outcome),
            mount=taken.mount,
            is_planar=outcome.segments.planar,
            fellows=self.intake.fellows(scan.source, scan.stamp_ns),
            sensor_height=outcome.segments.ground.under_the_sensor[0] if outcome.segments.ground else 0.0,
            changes=tuple(self.tracker.changes),
            claims=partial(point_labels, outcome),
        )
        if frames.output != frames.working:
            result = result.placed(taken.placement)
        result = altered(result, tracks=within(result.area, result.tracks))
        if frames.output in FIXED_FRAMES:
            return result
        steadying = outcome.location.frame.matrix @ rotations.inverse(taken.placement)
        name = frames.working if frames.fixed else f"{frames.working} at the start"
        return altered(result, steadying=steadying, steady_frame=name)

    def _comment(self, outcome: Outcome, stamp: int) -> None:
        sensor = outcome.segments.sensor
        if sensor.order.reading != self._readings.get(sensor.name, "forwards"):
            self._readings[sensor.name] = sensor.order.reading
            self._inform(READINGS[sensor.order.reading])
        unfixed = outcome.location.unfixed and len(outcome.segments.columns) > 0  # else the checkup says why
        if self._frames.fixed or not unfixed or not 0 < self._last_fixed <= stamp:
            self._last_fixed = stamp
        elif stamp - self._last_fixed > UNFIXED_TIME:
            self._warn(
                "pose unknown",
                "the sensor's motion is unknown along some direction: TF has no odometry, and the scene is "
                "too bare to tell. It is taken to go on as it was",
            )
