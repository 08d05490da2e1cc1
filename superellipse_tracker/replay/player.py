"""Plays a bag through the pipeline."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from copy import deepcopy
from itertools import islice
from types import SimpleNamespace
from typing import Any

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.config import Config
from superellipse_tracker.errors import InputError, printable
from superellipse_tracker.pipeline import Pipeline
from superellipse_tracker.replay.bags.bag import Bag
from superellipse_tracker.replay.bags.base import Record
from superellipse_tracker.replay.odometry import OdometryLink, odometry_links
from superellipse_tracker.replay.topics import is_static, lidar_topic, transform_topics
from superellipse_tracker.replay.typestore import TF_KINDS, deserialize
from superellipse_tracker.result import Result
from superellipse_tracker.scan import SECOND
from superellipse_tracker.sensing.frames import FIXED_FRAMES, fixed_frame
from superellipse_tracker.sensing.intake import Warn
from superellipse_tracker.sensing.transforms import TransformTree, frame_name, stamp_of

Mount = tuple[str, str, Array]  # parent, child, pose


class Player:
    """Transforms given as `mounts` take the place of the bag's own for the same child."""

    def __init__(
        self,
        bag: Bag,
        config: Config,
        topic: str | None,
        mounts: Sequence[Mount],
        warn: Warn,
        inform: Callable[[str], None],
    ) -> None:
        self._bag, self._warn, self._inform = bag, warn, inform
        self.topic, self.mounts = lidar_topic(bag, topic), mounts
        self._mounted = {frame_name(child) for _, child, _ in mounts}
        self._tf_topics = transform_topics(bag, self.topic)
        self._odometry: OdometryLink | None = None
        self._source, self._unstamped = self._first_scans()
        static = self._static_tree()
        frame = self._survey(config, deepcopy(static))
        self.pipeline = Pipeline(config.updated({"frame": frame}), static, warn, inform)

    def results(self, copiers: Sequence[Callable[[Record, Any], None]] = ()) -> Iterator[Result]:
        """Each of `copiers` is given each scan and TF record that is used, with its message."""
        intake, first = self.pipeline.intake, None
        odometry = [self._odometry.topic] if self._odometry else []
        for record in self._bag.records({self.topic.name, *self._tf_topics, *odometry}):
            first = record.time if first is None else first
            now, is_scan = (record.time - first) / SECOND, record.topic == self.topic
            if not is_scan and record.topic.kind not in TF_KINDS and record.topic.name not in odometry:
                continue
            try:
                message = deserialize(record) if is_scan else self._transforms(record)
            except InputError as error:
                (intake.drop if is_scan else self._warn)("malformed", str(error))
                continue
            if self._unstamped and not is_static(record.topic):
                for stamped in [message] if is_scan else message.transforms:
                    intake.restamp(stamped, record.time)
            for copy in copiers:
                copy(record, message)
            if is_scan:
                intake.add_scan(message, now)
            else:
                intake.add_transforms(message, is_static(record.topic), record.topic.name)
            while result := self.pipeline.next(now):
                yield result
        while result := self.pipeline.next(math.inf):
            yield result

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
        source = self._source
        frame, sensor = frame_name(config.frame), frame_name(config.sensor_frame) or source
        for record in self._bag.records(self._tf_topics) if self._tf_topics else ():
            if all(tree.connected(frame or FIXED_FRAMES[0], f) for f in (source, sensor)):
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
        for needed in (source, sensor):
            tree.require(frame or source, needed)
        return frame

    def _use_odometry(self, tree: TransformTree, frame: str) -> str:
        """Takes the first Odometry topic that leads from the scans to `frame`, or without one, anywhere."""
        for link in odometry_links(self._bag, self.topic.name):
            if not tree.connected(link.child, self._source):
                self._warn(
                    "advice on odometry",
                    f"{printable(link.topic)} gives the pose of '{printable(link.child)}', but nothing links "
                    f"'{printable(self._source)}' to that: give the mount with --static-transform",
                )
            elif (
                link.parent
                and not tree.connected(link.parent, self._source)
                and tree.connected(frame or link.parent, link.parent)
            ):
                self._odometry = link
                self._inform(f"TF has no link to '{printable(link.parent)}': using {printable(link.topic)}")
                tree.add(link.parent, tree.root(link.child), None, np.array([0, 0, 0, 0, 0, 0, 1.0]))
                return frame or link.parent
        return frame

    def _first_scans(self) -> tuple[str, bool]:
        """The scans' frame; and whether a stamp of zero is missing, rather than where a clock began."""
        messages = list(islice(self._readable_scans(), 2))
        if not messages:
            raise InputError(f"{self._bag.path} holds no readable message on {printable(self.topic.name)}")
        counts_from_zero = len(messages) == 1 or 0 < stamp_of(messages[1]) <= SECOND
        return frame_name(messages[0].header.frame_id), not counts_from_zero

    def _readable_scans(self) -> Iterator[Any]:
        for record in self._bag.records({self.topic.name}):
            with suppress(InputError):
                yield deserialize(record)
