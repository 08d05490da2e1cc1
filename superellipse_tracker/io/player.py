"""Plays a bag through the pipeline."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from copy import deepcopy
from itertools import islice
from types import SimpleNamespace
from typing import Any, TypeVar

import numpy as np

from superellipse_tracker.arrays import altered
from superellipse_tracker.config import Config
from superellipse_tracker.errors import InputError, printable
from superellipse_tracker.io.bags.bag import Bag
from superellipse_tracker.io.bags.base import MADE, Record, Topic
from superellipse_tracker.io.mounts import Mount
from superellipse_tracker.io.odometry import OdometryLink, odometry_links
from superellipse_tracker.io.packets.unpacking import Unpacked
from superellipse_tracker.io.topics import (
    REGION_KINDS,
    is_static,
    lidar_topics,
    region_topics,
    transform_topics,
)
from superellipse_tracker.io.typestore import TF_KINDS, deserialize
from superellipse_tracker.io.window import Window
from superellipse_tracker.pipeline import Pipeline
from superellipse_tracker.result import Result
from superellipse_tracker.scan import SECOND
from superellipse_tracker.sensors.frames import FIXED_FRAMES, fixed_frame
from superellipse_tracker.sensors.intake import Taken, Warn
from superellipse_tracker.sensors.maps import decode_map
from superellipse_tracker.sensors.transforms import TransformTree, frame_name, stamp_of

Copier = Callable[[Record, Any], None]
Item = TypeVar("Item")
WHOLE = Window()


class Player:
    """Transforms given as `mounts` take the place of the bag's own for the same child.

    `candidates` are as `load_candidates` gives them.
    """

    def __init__(
        self,
        bag: Bag,
        candidates: Mapping[str, Config],
        topics: Sequence[str],
        mounts: Sequence[Mount],
        warn: Warn,
        inform: Callable[[str], None],
        window: Window = WHOLE,
    ) -> None:
        self._bag, self._warn, self._inform, self._window = bag, warn, inform, window
        self._elapsed: deque[tuple[str, int, float]] = deque(maxlen=1000)  # topics, stamps and seconds
        self._last_read: tuple[Record, Any] | None = None
        config = next(iter(candidates.values()))
        lidars, self.mounts = lidar_topics(bag, topics), mounts
        self._mounted = {frame_name(child) for _, child, _ in mounts}
        self._tf_topics, self._region_topics = (
            transform_topics(bag, *lidars),
            region_topics(bag, config, warn),
        )
        self._odometry: OdometryLink | None = None
        static = self._static_tree()
        self._unpacked = Unpacked(bag, lidars, static.frames)
        self.topics, self.count = self._unpacked.topics, self._unpacked.count * window.is_whole
        self._sources, unstamped = zip(*map(self._first_scans, self.topics))
        self._unstamped = any(unstamped)
        frame = self._survey(config, deepcopy(static))
        names = [topic.name for topic in self.topics]
        self.pipeline = Pipeline(config, static, warn, inform, names, candidates)
        self.pipeline.update({"frame": frame})
        for name in self._region_topics:  # they are latched, and hold from the start
            for record in islice(bag.records({name}), 1):
                self._add_region(record)

    @property
    def drops(self) -> str:
        return ", ".join(f"{count} {cause}" for cause, count in self.pipeline.intake.drops.items())

    def results(self, copiers: Sequence[Copier] = ()) -> Iterator[Result]:
        """One for each scan of each sensor. `copiers` are given each scan and TF record that is used."""
        for result in self._play(self.pipeline.next, copiers):
            own = (result.source, result.stamp_ns)
            yield altered(result, elapsed=next((e[2] for e in reversed(self._elapsed) if e[:2] == own), 0.0))

    def placed(self) -> Iterator[Taken]:
        """The scans, as the tracker would get them."""
        return self._play(self.pipeline.intake.take, ())

    def _play(self, take: Callable[[float], Item | None], copiers: Sequence[Copier]) -> Iterator[Item]:
        intake = self.pipeline.intake
        for record, message, now in self.messages():
            for copy in copiers:
                copy(record, message)
            if record.topic in self.topics:
                intake.add_scan(message, now, record.topic.name)
            else:
                intake.add_transforms(message, is_static(record.topic), record.topic.name)
            while item := take(now):
                yield item
        while item := take(math.inf):
            yield item

    def messages(self, again: bool = False) -> Iterator[tuple[Record, Any, float]]:
        """The scans and transforms, each with the seconds since the first. Faults are not counted `again`."""
        intake, first = self.pipeline.intake, None
        odometry = [self._odometry.topic] if self._odometry else []
        records = self._unpacked.records(
            {*intake.channels, *self._tf_topics, *odometry, *self._region_topics}
        )
        for record, elapsed in self._window.cut(records, self._stamp_of, self._lasts):
            first, topic = record.time if first is None else first, record.topic
            is_scan = topic in self.topics
            if topic.name in self._region_topics and topic.kind in REGION_KINDS:
                self._add_region(record)
            if not is_scan and topic.kind not in TF_KINDS and topic.name not in odometry:
                continue
            try:
                message = self._scan(record) if is_scan else self._transforms(record)
            except InputError as error:
                if is_scan and not again:
                    intake.drop("malformed", str(error), name=topic.name, always=bool(record.make))
                elif not again:
                    self._warn("malformed", str(error))
                continue
            if self._unstamped and record.time and not is_static(topic):
                for stamped in [message] if is_scan else message.transforms:
                    intake.restamp(stamped, record.time)
            if is_scan:
                self._elapsed.append((topic.name, stamp_of(message), elapsed))
            yield record, message, (record.time - first) / SECOND

    def _scan(self, record: Record) -> Any:
        if self._last_read is None or self._last_read[0] is not record:
            self._last_read = record, deserialize(record)
        return self._last_read[1]

    def _stamp_of(self, record: Record) -> int | None:
        """Frames and packets go by their record's time, so that those outside the window are not decoded."""
        if record.topic not in self.topics:
            return None
        if record.topic.encoding == MADE:
            return record.time
        return stamp_of(self._scan(record)) or record.time * self._unstamped

    def _lasts(self, record: Record) -> bool:
        return is_static(record.topic) or record.topic.name in self._region_topics

    def _add_region(self, record: Record) -> None:
        if record.topic.kind == REGION_KINDS[0]:
            self.pipeline.region.add_map(lambda: decode_map(deserialize(record)))
            return
        try:
            self.pipeline.region.add_polygon(deserialize(record))
        except InputError as error:
            self._warn("bad polygon", f"the polygon is not used: {error}")

    def _transforms(self, record: Record) -> Any:
        if self._odometry and record.topic.name == self._odometry.topic:
            given = self._odometry.transforms(record, self.pipeline.intake.transforms)
        else:
            given = deserialize(record).transforms
        return SimpleNamespace(
            transforms=[t for t in given if frame_name(t.child_frame_id) not in self._mounted]
        )

    def _quietly_add(self, tree: TransformTree, record: Record) -> None:
        """For looking ahead; what is wrong is reported when its turn comes."""
        with suppress(InputError):
            for transform in self._transforms(record).transforms:
                with suppress(InputError):
                    tree.add_message(transform, is_static(record.topic))

    def _static_tree(self) -> TransformTree:
        """Static transforms hold from the start, however late they were recorded."""
        tree = TransformTree()
        for parent, child, pose in self.mounts:
            tree.add(parent, child, None, pose)
        names = {name for name in self._tf_topics if name.endswith("_static")}
        distinct = {record.data: record for record in self._bag.records(names)} if names else {}
        # The last one added stands: the earliest of the deepest namespace.
        for record in sorted(distinct.values(), key=lambda record: -record.topic.name.count("/"))[::-1]:
            self._quietly_add(tree, record)
        return tree

    def _survey(self, config: Config, tree: TransformTree) -> str:
        """Settles the tracking frame, and fails early if the scans cannot reach it."""
        source, frame = self._sources[0], frame_name(config.frame)
        sensors = [
            *self._sources,
            *filter(None, (frame_name(f.strip()) for f in config.sensor_frame.split(","))),
        ]
        for record in self._bag.records(self._tf_topics) if self._tf_topics else ():
            if all(tree.connected(frame or FIXED_FRAMES[0], f) for f in sensors):
                break
            self._quietly_add(tree, record)
        if not any(tree.connected(fixed, source) for fixed in ([frame] if frame else FIXED_FRAMES)):
            frame = self._use_odometry(tree, frame)
        if not frame:
            frame = fixed_frame(tree, source)
            for fixed in () if frame else set(FIXED_FRAMES) & set(tree.frames):
                self._warn(
                    "advice on frame",
                    f"'{fixed}' is in the bag, but nothing links '{printable(source)}' to it: "
                    "to use it, give the link with --static-transform",
                )
        for needed in sensors:
            tree.require(frame or source, needed)
        return frame

    def _use_odometry(self, tree: TransformTree, frame: str) -> str:
        """Takes the first Odometry topic that leads from the scans to `frame`, or without one, anywhere."""
        for link in odometry_links(self._bag, self.topics[0].name):
            if not tree.connected(link.child, self._sources[0]):
                self._warn(
                    "advice on odometry",
                    f"{printable(link.topic)} gives the pose of '{printable(link.child)}', but nothing links "
                    f"'{printable(self._sources[0])}' to that: give the mount with --static-transform",
                )
            elif (
                link.parent
                and not tree.connected(link.parent, self._sources[0])
                and tree.connected(frame or link.parent, link.parent)
            ):
                self._odometry = link
                self._inform(f"TF has no link to '{printable(link.parent)}': using {printable(link.topic)}")
                tree.add(link.parent, tree.root(link.child), None, np.array([0, 0, 0, 0, 0, 0, 1.0]))
                return frame or link.parent
        return frame

    def _first_scans(self, topic: Topic) -> tuple[str, bool]:
        """The scans' frame; and whether a stamp of zero is missing, rather than where a clock began."""
        messages = list(islice(self._readable_scans(topic), 2))
        counts_from_zero = len(messages) == 1 or 0 < stamp_of(messages[1]) <= SECOND
        return frame_name(messages[0].header.frame_id), not counts_from_zero

    def _readable_scans(self, topic: Topic) -> Iterator[Any]:
        """Fails if there is none."""
        faults: list[str] = []
        found = False
        for record in self._unpacked.records({topic.name}):
            try:
                message = deserialize(record)
            except InputError as error:
                faults = faults or [str(error)]
            else:
                found = True
                yield message
        if not found:
            fault = f"{self._bag.path} holds no readable message on {printable(topic.name)}"
            raise InputError(": ".join([fault, *faults]))
