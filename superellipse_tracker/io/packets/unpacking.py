"""A bag whose chosen topics of raw packets come as clouds, under the same names."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from functools import partial
from itertools import islice
from os.path import commonprefix
from typing import Any, Protocol

from superellipse_tracker.errors import InputError, printable
from superellipse_tracker.io.bags.bag import Bag
from superellipse_tracker.io.bags.base import Record, Topic, made_clouds
from superellipse_tracker.io.packets import ouster
from superellipse_tracker.io.packets.velodyne import VelodyneScans
from superellipse_tracker.io.topics import readable
from superellipse_tracker.io.typestore import deserialize
from superellipse_tracker.sensors.kinds import PACKET_KINDS, VELODYNE_KIND


class Stream(Protocol):
    def add(self, record: Record) -> Iterator[Record]:
        """The turns that this record completes."""

    def finish(self) -> Iterator[Record]: ...


class Unpacked:
    def __init__(self, bag: Bag, lidars: Sequence[Topic], frames: Sequence[str]) -> None:
        """`frames` are those that TF knows."""
        self._bag = bag
        self._makers = {topic: _maker(bag, topic, frames) for topic in lidars if topic.kind in PACKET_KINDS}
        self.topics = [made_clouds(t.name) if t in self._makers else t for t in lidars]
        are_scans = all(topic.kind == VELODYNE_KIND for topic in self._makers)
        self.count = sum(bag.counts[topic] for topic in lidars) if are_scans else 0  # 0 where unknown

    def records(self, names: Collection[str]) -> Iterator[Record]:
        streams = {topic: begin() for topic, begin in self._makers.items() if topic.name in names}
        for record in self._bag.records(names):
            if record.topic in streams:
                yield from streams[record.topic].add(record)
            else:
                yield record
        for stream in streams.values():
            yield from stream.finish()


def _maker(bag: Bag, topic: Topic, frames: Sequence[str]) -> Callable[[], Stream]:
    if bag.capture:
        return partial(bag.capture.stream, topic)
    if topic.kind == VELODYNE_KIND:
        return partial(VelodyneScans, topic)
    # The packets name no frame, and the driver's may have a prefix.
    prefixed = [frame for frame in frames if frame.endswith(ouster.FRAME)]
    frame = max(prefixed, key=lambda name: len(commonprefix([f"/{name}", topic.name])), default=ouster.FRAME)
    return partial(ouster.OusterStream, topic, _sensor_info(bag, topic), frame)


def _sensor_info(bag: Bag, topic: Topic) -> Any:
    name = f"{topic.name.rpartition('/')[0]}/metadata"
    if any(text.name == name for text in readable(bag, ["std_msgs/msg/String"])):
        for record in bag.records({name}):
            return ouster.sensor_info(deserialize(record).data, printable(name))
    files = ouster.metadata_beside(bag.path)
    infos = [ouster.sensor_info_in(file) for file in files]
    for record in islice(bag.records({topic.name}), len(infos) > 1):
        infos = ouster.sender_of(deserialize(record).buf, infos)
    if len(infos) == 1:
        return infos[0]
    if files:
        raise InputError(
            f"cannot tell which of {printable(', '.join(file.name for file in files))} is the metadata "
            f"of the packets on {printable(topic.name)}: name that one {bag.path.stem}.json"
        )
    raise InputError(
        f"the packets on {printable(topic.name)} need the sensor's metadata, and {bag.path} has none on "
        f"{printable(name)}: put it beside the bag as {bag.path.stem}.json"
    )
