"""What the launch file's arguments come to. Free of `launch`, which only starts the processes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from superellipse_tracker.config import Config
from superellipse_tracker.errors import InputError, printable
from superellipse_tracker.presets import NODE_NAME, load_candidates, read_parameters
from superellipse_tracker.ros.messages import sweeps
from superellipse_tracker.ros.play_command import PLAYER, play_command, rivals
from superellipse_tracker.ros.survey import Recording, Topic, lidars_of, view_of
from superellipse_tracker.ros.view import View
from superellipse_tracker.sensors.kinds import LASER, topic_names

USUAL = {"scan_topic": "scan", "points_topic": "points"}
VIEWER = "rviz"  # how its node's name begins


@dataclass
class Plan:
    tracker: dict[str, str]  # its parameters
    remappings: list[tuple[str, str]]  # of `scan` and `points`, each to the first such topic
    simulator: dict[str, str] = field(default_factory=dict)
    player: list[str] = field(default_factory=list)  # its command
    view: View | None = None  # where that is known before the first result
    is_reliable: bool = True  # whether the scans are known to be sent so; only for a known view
    notes: list[str] = field(default_factory=list)

    @property
    def lists_topics(self) -> bool:
        return bool(self.tracker.keys() & USUAL)


def plan_for(given: Mapping[str, str], demo: bool, rviz: bool, outer: str, folder: Path) -> Plan:
    """`outer` is the namespace that an including file has pushed, and `folder` takes the player's file."""
    # A list, or a name for both, means several sensors. An argument that is left as it was adds none.
    named = _named(given)
    lists = named if len(named) > 1 or "," in "".join(named.values()) else {}
    plan = Plan(
        {name: given[name] for name in ("preset", "params_file", "frame")} | lists, _remappings(named)
    )
    viewer, namespace = {"viewer": VIEWER * rviz}, _joined(outer, given["namespace"]).rstrip("/") + "/"
    if demo and given["bag"]:
        raise InputError("give either demo:=true or a bag")
    if demo:
        preset, config = next(iter(candidates_of(given, namespace).items()))
        plan.simulator = {"preset": preset} | viewer
        plan.view = View(config.frame or sweeps.FIXED, sweeps.SENSOR, preset)
    if given["bag"]:
        from superellipse_tracker.ros.bag_file import abilities, open_bag  # nothing else needs rosbag2

        path, candidates = Path(given["bag"]).expanduser().absolute(), candidates_of(given, namespace)
        bag = open_bag(path.parent if path.name == "metadata.yaml" else path)
        lidars = add_bag(plan, bag, given, namespace)
        able = abilities()
        plan.is_reliable = able.takes_qos
        plan.player = play_command(bag, lidars, namespace, folder / "qos.yaml", able)
        plan.view = view_of(bag, lidars, candidates) if rviz else None
    plan.tracker |= viewer if plan.view else {}
    return plan


def add_bag(plan: Plan, bag: Recording, given: Mapping[str, str], namespace: str) -> list[Topic]:
    """Gives the tracker the bag's sensors, and returns them."""
    texts = list(_named(given).values())
    if given["params_file"] and not texts:
        stored = read_parameters(Path(given["params_file"]), namespace + NODE_NAME)
        texts = [str(stored.get(name, "")) for name in USUAL]
    named = [_joined(namespace, name) for text in texts for name in topic_names(text)]
    lidars = lidars_of(bag, named, [namespace + name for name in USUAL.values()])
    lists = {
        name: ",".join(topic.name for topic in lidars if (topic.kind == LASER) == (name == "scan_topic"))
        for name in USUAL
    }
    plan.tracker |= lists | {"player": PLAYER}
    plan.remappings = _remappings(lists)
    if not named and (unused := sorted(topic.name for topic in bag.sensors if topic not in lidars)):
        plan.notes.append(f"not used, unless scan_topic or points_topic names them: {_listed(unused)}")
    if left_out := rivals(bag, lidars, namespace):
        plan.notes.append(f"not played, since they are published anew: {_listed(left_out)}")
    return lidars


def candidates_of(given: Mapping[str, str], namespace: str) -> dict[str, Config]:
    frame = {"frame": given["frame"]} if given["frame"] else {}
    return load_candidates(given["preset"], given["params_file"], frame, namespace + NODE_NAME)


def _remappings(lists: Mapping[str, str]) -> list[tuple[str, str]]:
    return [(USUAL[name], first) for name, text in lists.items() for first in topic_names(text)[:1]]


def _named(given: Mapping[str, str]) -> dict[str, str]:
    return {name: given[name] for name, usual in USUAL.items() if given[name] != usual}


def _joined(namespace: str, name: str) -> str:
    return name if name.startswith("/") else "/" + f"{namespace.strip('/')}/{name}".lstrip("/")


def _listed(names: Sequence[str]) -> str:
    return printable(", ".join(names))
