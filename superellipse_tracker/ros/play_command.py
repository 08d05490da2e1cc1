"""The `ros2 bag play` that the node paces."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import yaml

from superellipse_tracker.ros.interface import INTERFACE, static_topic
from superellipse_tracker.ros.survey import Recording, Topic
from superellipse_tracker.sensors.transforms import tf_topics

PLAYER = "/rosbag2_player"  # its node
ACKNOWLEDGEMENT = 3000  # ms for which it waits at its end
DEPTH = 100  # messages of a topic that it can send again


class Abilities(NamedTuple):
    has_progress_bar: bool  # from Kilted on; it erases others' lines in a terminal
    takes_qos: bool  # not where rosbag2 and rclpy are built with different pybind11s


def play_command(
    bag: Recording, lidars: Sequence[Topic], namespace: str, qos_file: Path, abilities: Abilities
) -> list[str]:
    """Writes `qos_file`. `namespace` is the node's, and ends in a slash."""
    command = ["ros2", "bag", "play", bag.name, "--clock", "--start-paused", "--disable-keyboard-controls"]
    command += ["--wait-for-all-acked", str(ACKNOWLEDGEMENT)]
    if abilities.has_progress_bar:
        command += ["--progress-bar-update-rate", "0"]
    if abilities.takes_qos:
        qos_file.write_text(yaml.safe_dump(_profiles(bag, [topic.name for topic in lidars], namespace)))
        command += ["--qos-profile-overrides-path", str(qos_file)]
    if left_out := rivals(bag, lidars, namespace):
        command += ["--topics", *(topic.as_recorded for topic in bag.topics if topic.name not in left_out)]
    return command


def _profiles(bag: Recording, lidars: Sequence[str], namespace: str) -> dict[str, dict]:
    """As recorded, scans are often best effort, and a converted bag's static transforms are not latched."""
    latched = dict.fromkeys(lidars, False) | tf_topics(namespace, *lidars)
    usual = {"reliability": "reliable", "history": "keep_last", "depth": DEPTH}
    return {
        topic.as_recorded: usual | {"durability": "transient_local" if latched[topic.name] else "volatile"}
        for topic in bag.topics
        if topic.name in latched
    }


def rivals(bag: Recording, lidars: Sequence[Topic], namespace: str) -> list[str]:
    """The recorded topics that the node or the player publishes anew."""
    ours = {namespace + name for name, port in INTERFACE.items() if port.role == "out" and name[0] != "/"}
    ours |= {"/clock", *(namespace + static_topic(topic.name, namespace) for topic in lidars)}
    ours -= {topic.name for topic in lidars}
    return sorted(topic.name for topic in bag.topics if topic.name in ours)
