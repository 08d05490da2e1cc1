"""Where input enters, for node and replay alike: checked, held for its transform, and placed."""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Callable
from dataclasses import dataclass
from itertools import takewhile
from typing import Any, NamedTuple

from superellipse_tracker.arrays import Array
from superellipse_tracker.config import Config
from superellipse_tracker.errors import InputError, printable
from superellipse_tracker.scan import JUMP_BACK, SECOND, SHORT_RANGE, Scan
from superellipse_tracker.sensing.frames import FIXED_FRAMES, FrameChooser, Frames
from superellipse_tracker.sensing.laser import BlindSector
from superellipse_tracker.sensing.placing import decode, place
from superellipse_tracker.sensing.returns import Returns
from superellipse_tracker.sensing.transforms import (
    NoTransformError,
    Transforms,
    frame_name,
    stamp_of,
)

Warn = Callable[[str, str], None]  # a short cause, and the text for the user

FRAMES_WITHOUT_SENSOR = (*FIXED_FRAMES, "world", "base_link", "base_footprint")
DROP_CAUSES = ("out of order", "malformed", "no transform", "overload", "error", "lost in transport")
MAX_HELD = 50  # scans


@dataclass
class _Held:
    stamp: int
    source: str
    returns: Returns
    arrival: float


class Taken(NamedTuple):
    scan: Scan  # in the working frame
    placement: Array  # (4, 4) from there to the output frame
    arrival: float


class Intake:
    """`now` is in seconds on any steady clock; it serves only to limit the wait for TF."""

    def __init__(
        self, config: Config, transforms: Transforms, warn: Warn, inform: Callable[[str], None]
    ) -> None:
        self.config, self.transforms, self._warn = config, transforms, warn
        self.frames = Frames(frame_name(config.frame))  # empty until chosen
        self.chooser = FrameChooser(transforms, inform)
        self.drops: Counter[str] = Counter()
        self._held: deque[_Held] = deque()
        self._newest: int | None = None
        self._blind_sector = BlindSector()
        self._depths: dict[str, int] = {}  # of the namespace that each child's link comes from

    def add_transforms(self, message: Any, static: bool, topic: str = "/tf") -> None:
        """Robots share frame names, so a link from a deeper namespace overrules one from a shallower."""
        depth = topic.count("/")
        for transform in message.transforms:
            child = frame_name(transform.child_frame_id)
            if depth >= self._depths.get(child, 0):
                try:
                    self.transforms.add_message(
                        transform, static, afresh=depth > self._depths.get(child, depth)
                    )
                    self._depths[child] = depth
                except InputError as error:
                    self._warn("bad transform", f"ignored: {error}")

    def restamp(self, message: Any, clock_ns: int) -> None:
        """Gives a scan, or a dynamic transform, that is stamped zero the time of its arrival or recording."""
        if not stamp_of(message):
            message.header.stamp.sec, message.header.stamp.nanosec = divmod(clock_ns, SECOND)
            self._warn(
                "advice on stamps",
                f"messages in '{printable(message.header.frame_id)}' are stamped zero: "
                "using the time at which each arrived or was recorded",
            )

    def add_scan(self, message: Any, now: float) -> None:
        stamp, source = stamp_of(message), frame_name(message.header.frame_id)
        if self._newest is not None and self._newest - JUMP_BACK <= stamp <= self._newest:
            behind = (self._newest - stamp) / SECOND
            self.drop("out of order", f"its stamp is {behind:.3f} s behind the newest one")
            return
        try:
            returns = decode(message)
        except InputError as error:
            self.drop("malformed", str(error))
            return
        if not self.config.sensor.use_point_times:
            returns.times = None
        if self._newest is not None and stamp < self._newest:
            self.transforms.rewind(stamp)
        self._newest = stamp
        self._blind_sector.leave_out(returns)
        self._held.append(_Held(stamp, source, returns, now))

    def drop(self, cause: str, reason: str, count: int = 1) -> None:
        self.drops[cause] += count
        self._warn(cause, f"scan dropped ({cause}): {reason}")

    def skip_to_newest(self, now: float, backlog: int) -> None:
        """With more than `backlog` scans ready, drops all of them but the newest."""
        ready = sum(1 for _ in takewhile(lambda held: self._is_ready(held, now), self._held))
        for _ in range(ready - 1 if ready > backlog else 0):
            self._held.popleft()
            self.drop("overload", "scans come faster than they can be tracked")

    def take(self, now: float) -> Taken | None:
        """The oldest scan, once its transform is there or has been waited for long enough."""
        while self._held and self._is_ready(self._held[0], now):
            held = self._held.popleft()
            sensor = frame_name(self.config.sensor_frame) or held.source
            try:
                wanted = frame_name(self.config.frame)
                self.transforms.require(wanted or held.source, held.source)
                self.frames = frames = self.chooser.choose(
                    wanted, held.source, held.returns, held.stamp, self.frames
                )
                scan = place(held.returns, held.stamp, self.transforms, frames.working, held.source, sensor)
                placement = self.transforms.lookup(frames.output, frames.working, held.stamp)
            except InputError as error:
                self.drop("no transform" if isinstance(error, NoTransformError) else "malformed", str(error))
            else:
                self._advise(held, sensor)
                return Taken(scan, placement, held.arrival)
        return None

    def _is_ready(self, held: _Held, now: float) -> bool:
        if now - held.arrival >= self.config.sensor.tf_wait or len(self._held) > MAX_HELD:
            return True
        times = held.returns.times
        end = held.stamp + (0 if times is None else round(times.max(initial=0) * SECOND))
        # Until a frame is chosen, odom may yet turn up.
        working = self.frames.working or (
            self.frames.output if self.frames.output in FIXED_FRAMES else FIXED_FRAMES[0]
        )
        frames = {
            held.source,
            frame_name(self.config.sensor_frame) or held.source,
            self.frames.output or working,
        }
        return all(self.transforms.covers(working, frame, end) for frame in frames)

    def _advise(self, held: _Held, sensor: str) -> None:
        limit = held.returns.range_limit
        if limit is not None and limit <= SHORT_RANGE and self.config.filter.sizes == "road":
            self._warn("advice on preset", f"this laser reaches {limit:g} m: try the 'indoor' preset")
        if held.returns.advice and self.config.sensor.use_point_times:
            self._warn("advice on point times", held.returns.advice)
        if not held.source:
            self._warn(
                "advice on frame_id",
                "the scans have no frame_id, so TF cannot place them: set it in the driver",
            )
        if limit is None and sensor.rpartition("/")[2] in FRAMES_WITHOUT_SENSOR:
            self._warn(
                "advice on sensor_frame",
                f"the cloud is given in '{printable(sensor)}', so the Lidar's own place is unknown: "
                "set the parameter sensor_frame to the Lidar's frame",
            )
