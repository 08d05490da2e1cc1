"""Plays a bag through the pipeline."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from copy import deepcopy
from types import SimpleNamespace
from typing import Any

from superellipse_tracker.arrays import Array
from superellipse_tracker.config import Config
from superellipse_tracker.errors import InputError, printable
from superellipse_tracker.pipeline import Pipeline, Result
from superellipse_tracker.replay.bags.bag import Bag
from superellipse_tracker.replay.bags.base import Record, Topic
from superellipse_tracker.replay.typestore import TF_KINDS, deserialize
from superellipse_tracker.scan import SECOND
from superellipse_tracker.sensing.intake import FIXED_FRAMES, Warn, choose_frame
from superellipse_tracker.sensing.placing import LIDAR_KINDS
from superellipse_tracker.sensing.transforms import TransformTree, frame_name

Mount = tuple[str, str, Array]  # parent, child, pose
ENCODINGS = ("cdr", "ros1")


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
        self._bag, self._warn = bag, warn
        self.topic, self.mounts = lidar_topic(bag, topic), mounts
        self._mounted = {frame_name(child) for _, child, _ in mounts}
        self._tf_topics = _tf_topics(bag, self.topic)
        static = self._static_tree()
        frame = self._survey(config, deepcopy(static))
        self.pipeline = Pipeline(config.updated({"frame": frame}), static, warn, inform)

    def results(self, copiers: Sequence[Callable[[Record, Any], None]] = ()) -> Iterator[Result]:
        """Each of `copiers` is given each scan and TF record that is used, with its message."""
        intake, first = self.pipeline.intake, None
        for record in self._bag.records({self.topic.name, *self._tf_topics}):
            first = record.time if first is None else first
            now, is_scan = (record.time - first) / SECOND, record.topic == self.topic
            if not is_scan and record.topic.kind not in TF_KINDS:
                continue
            try:
                message = deserialize(record) if is_scan else self._transforms(record)
            except InputError as error:
                (intake.drop if is_scan else self._warn)("malformed", str(error))
                continue
            for copy in copiers:
                copy(record, message)
            if is_scan:
                intake.add_scan(message, now)
            else:
                intake.add_transforms(message, is_static(record.topic))
            while result := self.pipeline.next(now):
                yield result
        while result := self.pipeline.next(math.inf):
            yield result

    def _transforms(self, record: Record) -> Any:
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
        for record in reversed(distinct.values()):  # so that the earliest value stands
            self._quietly_add(tree, record)
        return tree

    def _survey(self, config: Config, tree: TransformTree) -> str:
        """Settles the tracking frame, and fails early if the scans cannot reach it."""
        source = self._first_frame()
        frame, sensor = frame_name(config.frame), frame_name(config.sensor_frame) or source
        for record in self._bag.records(self._tf_topics) if self._tf_topics else ():
            if all(tree.connected(frame or FIXED_FRAMES[0], f) for f in (source, sensor)):
                break
            self._quietly_add(tree, record)
        if not frame:
            frame = choose_frame(tree, source)
            for fixed in set(FIXED_FRAMES) & set(tree.frames) if frame not in FIXED_FRAMES else ():
                self._warn(
                    "advice on frame",
                    f"'{fixed}' is in the bag, but nothing links '{printable(source)}' to it: "
                    "if the sensor moves, give the link with --static-transform",
                )
        for needed in (source, sensor):
            tree.require(frame, needed)
        return frame

    def _first_frame(self) -> str:
        for record in self._bag.records({self.topic.name}):
            with suppress(InputError):
                return frame_name(deserialize(record).header.frame_id)
        raise InputError(f"{self._bag.path} holds no readable message on {printable(self.topic.name)}")


def is_static(topic: Topic) -> bool:
    return topic.name.endswith("_static")


def lidar_topic(bag: Bag, name: str | None) -> Topic:
    lidars = [t for t in bag.counts if t.kind in LIDAR_KINDS and t.encoding in ENCODINGS]
    filled = [t for t in lidars if bag.counts[t]] or lidars
    if not lidars:
        others = ", ".join(sorted({printable(t.name) for t in bag.counts})[:30]) or "none"
        raise InputError(f"{bag.path} has no LaserScan or PointCloud2 topic; its topics: {others}")
    chosen = filled if name is None else [t for t in lidars if t.name == "/" + name.lstrip("/")]
    if len(chosen) == 1 or (name and chosen):
        return chosen[0]
    candidates = ", ".join(sorted(f"{printable(t.name)} ({t.kind.split('/')[-1]})" for t in filled))
    problem = f"has no Lidar topic '{printable(name)}'" if name else "has several Lidar topics"
    raise InputError(f"{bag.path} {problem}; choose with --topic from: {candidates}")


def _tf_topics(bag: Bag, lidar: Topic) -> set[str]:
    """/tf and /tf_static, and the same in each namespace that the Lidar's topic lies in."""
    return {
        t.name
        for t in bag.counts
        if t.kind in TF_KINDS
        and t.encoding in ENCODINGS
        and t.name.rpartition("/")[2] in ("tf", "tf_static")
        and lidar.name.startswith(t.name.rpartition("/")[0] + "/")
    }
