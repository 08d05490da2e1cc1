"""Which of a bag's topics are played."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from superellipse_tracker.config import Config
from superellipse_tracker.errors import InputError, printable
from superellipse_tracker.io.bags.bag import Bag
from superellipse_tracker.io.bags.base import MADE, UDP, Topic
from superellipse_tracker.io.typestore import TF_KINDS
from superellipse_tracker.sensors.intake import Warn
from superellipse_tracker.sensors.kinds import (
    LIDAR_KINDS,
    OUSTER_KINDS,
    PACKET_KINDS,
    is_derived,
    topic_names,
    unreadable_lidars,
)
from superellipse_tracker.sensors.transforms import tf_topics

REGION_KINDS = ("nav_msgs/msg/OccupancyGrid", "geometry_msgs/msg/PolygonStamped")
ENCODINGS = ("cdr", "ros1", MADE, UDP)
STATIC = "/static"  # before the name of a Lidar's topic: its scans without what moves


def readable(bag: Bag, kinds: Collection[str]) -> list[Topic]:
    return [topic for topic in bag.counts if topic.kind in kinds and topic.encoding in ENCODINGS]


def is_static(topic: Topic) -> bool:
    return topic.name.endswith("_static")


def lidar_topics(bag: Bag, names: Sequence[str]) -> list[Topic]:
    """Each name may be a list with commas."""
    given = [name for text in names for name in topic_names(text)]
    return list(dict.fromkeys(_lidar_topic(bag, name) for name in given)) or [_lidar_topic(bag, None)]


def region_topics(bag: Bag, config: Config, warn: Warn) -> set[str]:
    found = set()
    for name, kind in zip((config.region.map_topic, config.region.polygon_topic), REGION_KINDS):
        offered, wanted = {topic.name for topic in readable(bag, [kind])}, "/" + name.lstrip("/")
        if name and wanted not in offered:
            others = printable(", ".join(sorted(offered))) or "none"
            warn(f"no {kind}", f"'{printable(name)}' is not used: the bag's topics of {kind} are {others}")
        found |= offered & {wanted}
    return found


def _lidar_topic(bag: Bag, name: str | None) -> Topic:
    scans = readable(bag, LIDAR_KINDS)
    # Ouster's IMU and zone packets have the type of its Lidar's.
    packets = [
        t
        for t in readable(bag, PACKET_KINDS)
        if t.kind not in OUSTER_KINDS or "lidar" in t.name.rpartition("/")[2]
    ]
    lidars, wanted = scans + packets, "/" + (name or "").lstrip("/")
    filled = [t for t in lidars if bag.counts[t]] or lidars
    filled = [t for t in filled if not is_derived(t.name, [other.name for other in filled])] or filled
    usual = [t for t in filled if t in scans] or filled
    chosen = usual if name is None else [t for t in lidars if t.name == wanted]
    if len(chosen) == 1 or (name and chosen):
        return chosen[0]
    others = [t for t in bag.counts if t.kind not in PACKET_KINDS and (not lidars or t.name == wanted)]
    if raw := unreadable_lidars((t.name, t.kind) for t in others):
        raise InputError(f"{bag.path}: {'; '.join(raw)}. Record that, or run the node on it")
    for topic in (t for t in others if t.kind in LIDAR_KINDS):
        raise InputError(
            f"{bag.path}: {printable(topic.name)} is serialised as '{printable(topic.encoding)}', and only "
            "ROS's own cdr and ros1 can be read"
        )
    if not lidars:
        names = ", ".join(sorted({printable(t.name) for t in bag.counts})[:30]) or "none"
        raise InputError(f"{bag.path} has no LaserScan or PointCloud2 topic; its topics: {names}")
    candidates = ", ".join(sorted(f"{printable(t.name)} ({t.kind.split('/')[-1]})" for t in filled))
    problem = f"has no Lidar topic '{printable(name)}'" if name else "has several Lidar topics"
    raise InputError(f"{bag.path} {problem}; choose with --topic from: {candidates}")


def transform_topics(bag: Bag, *lidars: Topic) -> set[str]:
    return {topic.name for topic in readable(bag, TF_KINDS)} & tf_topics(*(t.name for t in lidars)).keys()
