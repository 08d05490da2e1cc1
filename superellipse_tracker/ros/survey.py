"""What a bag's first seconds say: which topics are its sensors, and what RViz is to show."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from superellipse_tracker.config import Config
from superellipse_tracker.errors import InputError, printable
from superellipse_tracker.pipeline import Pipeline
from superellipse_tracker.ros.view import View
from superellipse_tracker.sensors.frames import FIXED_FRAMES
from superellipse_tracker.sensors.intake import FRAMES_WITHOUT_SENSOR, Intake
from superellipse_tracker.sensors.kinds import LASER, LIDAR_KINDS, is_derived, unreadable_lidars
from superellipse_tracker.sensors.levelling import OPTICAL_MARK
from superellipse_tracker.sensors.transforms import TransformTree, frame_name, tf_topics

STRETCH = 3.0  # s from the first scan that are read


class Topic(NamedTuple):
    name: str
    kind: str
    messages: int
    is_relative: bool = False  # whether it was recorded without its first slash, as ROS 1 allows

    @property
    def as_recorded(self) -> str:
        return self.name[self.is_relative :]


class Recording(NamedTuple):
    name: str
    topics: Sequence[Topic]
    read: Callable[[Collection[str]], Iterator[tuple[str, float, Any]]]  # topics, seconds and messages

    @property
    def lidars(self) -> list[Topic]:
        return [topic for topic in self.topics if topic.kind in LIDAR_KINDS and topic.messages]

    @property
    def sensors(self) -> list[Topic]:
        """Those of them that are no tracker's output."""
        names = [topic.name for topic in self.lidars]
        return [topic for topic in self.lidars if not is_derived(topic.name, names)]


def lidars_of(bag: Recording, named: Sequence[str], usual: Sequence[str]) -> list[Topic]:
    """Those that are `named`; else the `usual` ones; else the likeliest. With each, its fellow sensors."""
    offered = bag.sensors
    if chosen := [topic for name in named for topic in bag.lidars if topic.name == name]:
        return chosen
    if not offered:
        raw = unreadable_lidars((topic.name, topic.kind) for topic in bag.topics)
        raise InputError("; ".join([f"{bag.name} has no LaserScan or PointCloud2 messages", *raw]))
    if named:
        wanted, found = printable(", ".join(named)), printable(", ".join(topic.name for topic in offered))
        raise InputError(f"{bag.name} has no scans on {wanted}; its Lidar topics: {found}")
    offered = [topic for topic in offered if topic.name in usual] or offered
    return _one_rig(bag, offered) if len(offered) > 1 else offered


def _one_rig(bag: Recording, offered: Sequence[Topic]) -> list[Topic]:
    """Topics in one frame are one Lidar twice. Others count if they are alike, and fixed to the first."""
    intake, frames = Intake(Config(), TransformTree(), _ignore, _ignore), dict[str, str]()
    for name, _, message in _opening(bag, offered, intake):
        frames.setdefault(name, frame_name(message.header.frame_id))
    tree, most = intake.transforms, max(topic.messages for topic in offered)

    def sort_of(topic: Topic) -> tuple[bool, ...]:
        """The least is the likeliest: no map or registered cloud, no depth camera, and 3D."""
        frame = frames[topic.name]
        placed = frame in FRAMES_WITHOUT_SENSOR or tree.has_moving_child(frame)
        return 20 * topic.messages < most, placed, OPTICAL_MARK in frame, topic.kind == LASER

    heard = [topic for topic in offered if topic.name in frames] or offered[:1]
    if len(heard) == 1:
        return list(heard)
    first, *others = sorted(heard, key=lambda topic: (sort_of(topic), len(topic.name), topic.name))
    home, rig = frames[first.name], {frames[first.name]: first}
    for topic in (topic for topic in others if sort_of(topic) == sort_of(first)):
        if tree.connected(home, frames[topic.name]) and not tree.is_dynamic(home, frames[topic.name]):
            rig.setdefault(frames[topic.name], topic)
    return list(rig.values())


def view_of(bag: Recording, lidars: Sequence[Topic], candidates: Mapping[str, Config]) -> View:
    """The frames and the preset that the node will choose."""
    config, names = next(iter(candidates.values())), [topic.name for topic in lidars]
    pipeline = Pipeline(config, TransformTree(), _ignore, _ignore, names, candidates)
    pipeline.update({"frame": ""})  # the link to one that is named may come from outside the bag
    for name, seconds, message in _opening(bag, lidars, pipeline.intake):
        pipeline.intake.restamp(message, round(seconds * 1e9))
        pipeline.intake.add_scan(message, seconds, name)
        while pipeline.presets.take(seconds):
            pass
        if pipeline.presets.name and pipeline.intake.frames.fixed:
            break
    while pipeline.presets.take(math.inf):
        pass
    view = View.of(pipeline)
    frame = frame_name(config.frame) or view.frame or FIXED_FRAMES[0]
    return view._replace(frame=frame, sensor=view.sensor or frame)


def _opening(bag: Recording, lidars: Sequence[Topic], intake: Intake) -> Iterator[tuple[str, float, Any]]:
    """The first scans. The transforms among them go to the `intake`."""
    names, end = {topic.name for topic in lidars}, math.inf
    static = tf_topics(*names)
    for name, seconds, message in bag.read({*names, *static}):
        if seconds > end:
            return
        if name in names:
            end = min(end, seconds + STRETCH)
            yield name, seconds, message
        else:
            intake.add_transforms(message, static[name], name)


def _ignore(*_: str) -> None:
    """The node says all that when the bag plays."""
