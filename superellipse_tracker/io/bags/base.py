"""What all kinds of bag file have in common."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

from superellipse_tracker.sensors.kinds import CLOUD

MADE, UDP = "made", "udp"  # encodings of our own: a message that is made on demand; a packet as it was sent


@dataclass(frozen=True)
class Topic:
    name: str
    kind: str  # as package/msg/Name
    encoding: str  # "cdr", "ros1" or one of those, where it can be read


def made_clouds(name: str) -> Topic:
    """A topic whose clouds are made of frames or packets."""
    return Topic(name, CLOUD, MADE)


class Record(NamedTuple):
    topic: Topic
    time: int  # ns at which it was recorded
    data: bytes
    make: Callable[[], Any] | None = None  # gives the message, where `data` does not hold it


class BagFile(Protocol):
    counts: dict[Topic, int]  # of messages; 0 where unknown
    damage: str  # why the file could not be opened whole; empty if it could

    def records(self, names: Collection[str]) -> Iterator[Record]:
        """Those of the named topics, in order. Raises where the file stops making sense."""


def topic(name: str, kind: str, encoding: str) -> Topic:
    """Some recorders and converters name no encoding; ROS 2 has only one."""
    full_kind = f"{kind.split('/')[0]}/msg/{kind.split('/')[-1]}"
    return Topic("/" + name.lstrip("/"), full_kind, encoding.strip().lower() or "cdr")
