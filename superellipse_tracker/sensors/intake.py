"""Where input enters, for node and replay alike: checked, held for its transform, and placed."""

from __future__ import annotations

import math
from collections import Counter, deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import takewhile
from typing import Any, NamedTuple

from superellipse_tracker.arrays import Array
from superellipse_tracker.config import Config
from superellipse_tracker.errors import InputError, printable
from superellipse_tracker.scan import JUMP_BACK, SECOND, Scan
from superellipse_tracker.sensors.frames import FIXED_FRAMES, FrameChooser, Frames
from superellipse_tracker.sensors.laser import BlindSector
from superellipse_tracker.sensors.placing import decode, place
from superellipse_tracker.sensors.returns import Returns
from superellipse_tracker.sensors.transforms import (
    NoTransformError,
    TransformTree,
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
    message: Any
    period: float | None  # s since the sensor's last scan, whether or not that was tracked


@dataclass
class Channel:
    """One sensor's queue."""

    held: deque[_Held] = field(default_factory=deque)
    newest: int | None = None  # stamp
    agrees: bool = False  # whether its clock has been seen to be that of a sensor before it
    frame: str = ""  # the sensor's, once a scan has been placed
    heard: float = -math.inf
    blind_sector: BlindSector = field(default_factory=BlindSector)
    drops: Counter[str] = field(default_factory=Counter)


class Taken(NamedTuple):
    scan: Scan  # in the working frame
    placement: Array  # (4, 4) from there to the output frame
    arrival: float
    message: Any
    real: Array | None  # see `Returns`
    period: float | None  # see `_Held`
    frames: Frames
    mount: Array | None  # see `Result`
    range_limit: float | None  # see `Returns`


class Intake:
    """`now` is in seconds on any steady clock; it serves only to limit the wait for TF.

    `names` are the sensors', the leading one first.
    """

    def __init__(
        self,
        config: Config,
        transforms: TransformTree,
        warn: Warn,
        inform: Callable[[str], None],
        names: Sequence[str] = ("",),
    ) -> None:
        self.config, self.transforms, self._warn = config, transforms, warn
        self.frames = Frames(frame_name(config.frame))  # empty until chosen
        self.chooser = FrameChooser(transforms, inform)
        self.grace = 0.0  # s beyond `sensor.tf_wait`, for a link that is known and only late
        self.drops: Counter[str] = Counter()
        self.channels = {name: Channel() for name in names}
        self._choosers_rank = len(names)  # of the sensor that the frames are chosen for
        self._depths: dict[str, int] = {}  # of the namespace that each child's link comes from
        self.tf_sources = {False: "/tf", True: "/tf_static"}  # the deepest topics heard, by whether static

    def add_transforms(self, message: Any, static: bool, topic: str = "/tf") -> None:
        """Robots share frame names, so a link from a deeper namespace overrules one from a shallower."""
        depth = topic.count("/")
        if depth > self.tf_sources[static].count("/"):
            self.tf_sources[static] = topic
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

    def add_scan(self, message: Any, now: float, name: str = "") -> None:
        stamp, source, channel = stamp_of(message), frame_name(message.header.frame_id), self.channels[name]
        if fault := self._untimely(stamp, now, channel):
            self.drop("out of order", fault, name=name)
            return
        try:
            returns = decode(message)
        except InputError as error:
            self.drop("malformed", str(error), name=name)
            return
        if not self.config.sensor.use_point_times:
            returns.times = None
        if channel.newest is not None and stamp < channel.newest:
            self.transforms.rewind(stamp)
            for other in self.channels.values():
                other.newest = None
        period = None if channel.newest is None else (stamp - channel.newest) / SECOND
        channel.newest, channel.heard = stamp, now
        channel.blind_sector.leave_out(returns)
        channel.held.append(_Held(stamp, source, returns, now, message, period))

    def _untimely(self, stamp: int, now: float, channel: Channel) -> str:
        if channel.newest is not None and channel.newest - JUMP_BACK <= stamp <= channel.newest:
            return f"its stamp is {(channel.newest - stamp) / SECOND:.3f} s behind the newest one"
        # One sensor with a wrong clock must not make the tracker start afresh at every scan.
        for name, senior in takewhile(lambda item: item[1] is not channel, self.channels.items()):
            lead = (stamp - (senior.newest or stamp)) / SECOND
            channel.agrees |= senior.newest is not None and abs(lead) < JUMP_BACK / SECOND
            goes_on = channel.agrees and abs(stamp - (channel.newest or 0)) < JUMP_BACK
            if now - senior.heard < JUMP_BACK / SECOND < abs(lead) and not goes_on:
                return f"its stamp is {lead:+.1f} s from those on {printable(name)}: their clocks differ"
        return ""

    def drop(self, cause: str, reason: str, count: int = 1, name: str = "", always: bool = False) -> None:
        """A log says each cause once. With `always` it says each reason, as where that names a file."""
        self.drops[cause] += count
        where = f" on {printable(name)}" if name and len(self.channels) > 1 else ""
        if name in self.channels:
            self.channels[name].drops[cause] += count
        self._warn(reason if always else cause + where, f"scan{where} dropped ({cause}): {reason}")

    @property
    def holds_scans(self) -> bool:
        return any(channel.held for channel in self.channels.values())

    def ready_counts(self, now: float, least: int = 1) -> dict[str, int]:
        """How many scans wait for nothing but the tracker, of each sensor that holds `least` or more."""
        return {
            name: sum(1 for _ in takewhile(partial(self._is_ready, now=now, name=name), channel.held))
            for name, channel in self.channels.items()
            if len(channel.held) >= least
        }

    def skip_to_newest(self, now: float, backlog: int) -> None:
        """With more than `backlog` scans ready, drops all but each sensor's newest."""
        ready = self.ready_counts(now, least=2)
        for name, count in ready.items() if sum(ready.values()) > backlog else ():
            for _ in range(count - 1):
                self.channels[name].held.popleft()
                self.drop("overload", "scans come faster than they can be tracked", name=name)

    def take(self, now: float) -> Taken | None:
        """The oldest scan whose transform is there, or has been waited for long enough."""
        while ready := [
            (channel.held[0].stamp, -rank, name)  # of equal stamps, the leading sensor's result comes last
            for rank, (name, channel) in enumerate(self.channels.items())
            if channel.held and self._is_ready(channel.held[0], now, name)
        ]:
            name = min(ready)[2]
            try:
                return self._placed(self.channels[name].held.popleft(), name)
            except InputError as error:
                cause = "no transform" if isinstance(error, NoTransformError) else "malformed"
                self.drop(cause, str(error), name=name)
        return None

    def _placed(self, held: _Held, name: str) -> Taken:
        wanted, sensor, rank = frame_name(self.config.frame), self._sensor_frame(held, name), self._rank(name)
        self.transforms.require(wanted or held.source, held.source)
        if rank <= self._choosers_rank or not self.frames.working:
            self.frames = self.chooser.choose(wanted, held.source, held.returns, held.stamp, self.frames)
            self._choosers_rank = rank
        scan = place(held.returns, held.stamp, self.transforms, self.frames, held.source, sensor, name)
        placement = self.transforms.lookup(self.frames.output, self.frames.working, held.stamp)
        self._advise(held, sensor)
        self.channels[name].frame = sensor
        mount = None if sensor == held.source else self.transforms.lookup(sensor, held.source, held.stamp)
        real, limit = held.returns.real, held.returns.range_limit
        return Taken(
            scan, placement, held.arrival, held.message, real, held.period, self.frames, mount, limit
        )

    def fellows(self, name: str, stamp: int) -> tuple[Array, ...]:
        """The other sensors' poses in this one's frame, where TF has them."""
        own, poses = self.channels[name], []
        for other in (other for other in self.channels.values() if other.frame and other is not own):
            with suppress(NoTransformError):
                poses.append(self.transforms.lookup(own.frame, other.frame, stamp))
        return tuple(poses)

    def _rank(self, name: str) -> int:
        return list(self.channels).index(name)

    def _sensor_frame(self, held: _Held, name: str) -> str:
        given = self.config.sensor_frame.split(",") + [""] * len(self.channels)
        return frame_name(given[self._rank(name)].strip()) or held.source

    def _is_ready(self, held: _Held, now: float, name: str) -> bool:
        overdue = now - held.arrival - self.config.sensor.tf_wait
        if overdue >= self.grace or len(self.channels[name].held) > MAX_HELD:
            return True
        times = held.returns.times
        end = held.stamp + (0 if times is None else round(times.max(initial=0) * SECOND))
        # Until a frame is chosen, odom may yet turn up.
        working = self.frames.working or (
            self.frames.output if self.frames.output in FIXED_FRAMES else FIXED_FRAMES[0]
        )
        frames = {
            held.source,
            self._sensor_frame(held, name),
            self.frames.output or working,
        }
        if overdue >= 0 and not all(self.transforms.connected(working, frame) for frame in frames):
            return True
        return all(self.transforms.covers(working, frame, end) for frame in frames)

    def _advise(self, held: _Held, sensor: str) -> None:
        limit = held.returns.range_limit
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
