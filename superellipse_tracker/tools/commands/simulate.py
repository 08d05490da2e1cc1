"""`superellipse-tracker simulate`."""

from __future__ import annotations

import json
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from superellipse_tracker.errors import InputError
from superellipse_tracker.io.bags.writer import BagWriter
from superellipse_tracker.io.outputs.drafts import made
from superellipse_tracker.io.outputs.files import replacing
from superellipse_tracker.io.typestore import make
from superellipse_tracker.ros.messages import sweeps as messages
from superellipse_tracker.tools.evaluation.recording import FILES
from superellipse_tracker.tools.evaluation.tables import Rows
from superellipse_tracker.tools.evaluation.truth import recording_of
from superellipse_tracker.tools.simulation.lidar import EPOCH, Sweep, sweeps
from superellipse_tracker.tools.simulation.scenes import scene_named
from superellipse_tracker.tools.simulation.world import Scene

BAG = "bag.mcap"


def run(arguments: Namespace) -> None:
    scene, folder = scene_named(arguments.scene), arguments.folder
    if arguments.seed < 0:
        raise InputError(f"--seed must be 0 or more, not {arguments.seed}")
    write_recording(scene, folder, arguments.seed)
    print(f"wrote {len(scene.times)} scans and their truth to {folder}")


def write_recording(scene: Scene, folder: Path, seed: int = 0) -> None:
    paths = [folder / name for name in (BAG, *FILES)]
    if any(path.exists() for path in paths) and not (
        paths[-1].is_file() and b'"simulated"' in paths[-1].read_bytes()
    ):
        raise InputError(f"{folder} holds a recording that was not simulated; name another folder")
    with made(folder), replacing(paths) as (bag, truth, scans, description):
        writer = BagWriter(bag)
        recording = recording_of(scene, _written(scene, seed, writer))
        writer.finish()
        truth.write(_csv(recording.truth))
        scans.write(_csv(recording.scans))
        options = ["--preset", scene.preset, "--frame", messages.FIXED]
        facts = {"bag": BAG, "arguments": options, "scoring": recording.rules, "simulated": True}
        description.write(json.dumps(facts, indent=2).encode() + b"\n")


def _written(scene: Scene, seed: int, writer: BagWriter) -> Iterator[Sweep]:
    topic = "/" + messages.lidar_topic(scene.lidar)[0]
    writer.write("/tf_static", EPOCH, messages.mount(make, scene.lidar, EPOCH))
    for sweep in sweeps(scene, seed):
        writer.write("/tf", sweep.stamp_ns, messages.odometry(make, scene, sweep.time, sweep.stamp_ns))
        writer.write(topic, sweep.stamp_ns, messages.lidar_message(make, sweep, sweep.stamp_ns))
        yield sweep


def _csv(rows: Rows) -> bytes:
    formats = ["{:.0f}" if name in ("id", "points") else "{:.6f}" for name in rows]
    lines = [",".join(rows), *(",".join(formats).format(*row) for row in zip(*rows.values()))]
    return "\n".join([*lines, ""]).encode()
