"""Recordings as scans in memory, and their scores."""

from __future__ import annotations

import json
import multiprocessing
import tempfile
from argparse import Namespace
from collections.abc import Callable, Generator, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from superellipse_tracker import Config, Scan, Tracker
from superellipse_tracker.cli import parser
from superellipse_tracker.io.bags.bag import Bag
from superellipse_tracker.io.player import Player
from superellipse_tracker.result import Result
from superellipse_tracker.tools.batch.options import candidates_of, mounts_of
from superellipse_tracker.tools.commands.simulate import write_recording
from superellipse_tracker.tools.evaluation.details import details
from superellipse_tracker.tools.evaluation.recording import Recording, rows_of
from superellipse_tracker.tools.evaluation.score import score
from superellipse_tracker.tools.simulation.scenes import scene_named
from superellipse_tracker.tools.simulation.world import Scene

SHARED = Path(__file__).resolve().parents[2] / "shared"
RECORDINGS = ("scale_car_parallel", "scale_car_overtakes", "lyft_junction", "kitti_street")
LABELLED = (*RECORDINGS, "aimotive_motorway", "argoverse_city", "walker_2", "walker_4", "yard_vlp16")
SEEDS = (0, 1, 2)
COLUMNS = {
    "recall": "recall",
    "position m": "position_rmse",
    "velocity m/s": "velocity_rmse",
    "IoU": "iou",
    "switches": "id_switches",
    "ghosts a scan": "ghosts_per_scan",
}


class MissingDataError(Exception):
    pass


@dataclass(frozen=True)
class Case:
    config: Config
    scans: list[Scan]
    recording: Recording

    def figures(self, seed: int) -> dict[str, float]:
        tracker = Tracker(self.config.updated({"filter.seed": seed}))
        found = score(self.recording, rows_of((scan.stamp_ns, tracker.step(scan)) for scan in self.scans))
        return found.figures | details(found.pairing)

    def scores(self) -> list[float]:
        """The mean over SEEDS, in the order of COLUMNS."""
        runs = [self.figures(seed) for seed in SEEDS]
        return [float(np.mean([run[name] for run in runs])) for name in COLUMNS.values()]


def shared(*parts: str) -> Path:
    if not SHARED.joinpath(*parts).exists():
        raise MissingDataError(f"needs ../shared/{'/'.join(parts)}")
    return SHARED.joinpath(*parts)


def real(name: str) -> Case:
    return _read(shared("recordings", name))


def recording_of(name: str) -> Recording:
    return Recording.read(shared("recordings", name))


def played(name: str) -> Generator[tuple[Result, Scan], None, None]:
    return _play(_arguments(shared("recordings", name)))


def scans_in(bag: Path, *options: str) -> list[Scan]:
    return [scan for _, scan in _play(parser().parse_args(["track", str(bag), *options]))]


def simulated(name: str) -> Case:
    return as_a_bag(scene_named(name))


def as_a_bag(scene: Scene) -> Case:
    with tempfile.TemporaryDirectory() as folder:
        write_recording(scene, Path(folder))
        return _read(Path(folder))


def track_arguments(name: str) -> list[str]:
    return command_line(shared("recordings", name))


def command_line(folder: Path) -> list[str]:
    facts = json.loads((folder / "recording.json").read_text())
    return ["track", str(folder / facts["bag"]), *facts["arguments"]]


def _arguments(folder: Path) -> Namespace:
    return parser().parse_args(command_line(folder))


def _play(arguments: Namespace) -> Generator[tuple[Result, Scan], None, None]:
    with Bag(arguments.bag, ignore) as bag:
        player = Player(bag, candidates_of(arguments), arguments.topic, mounts_of(arguments), ignore, ignore)
        for result in player.results():
            assert player.pipeline.tracker.outcome
            yield result, player.pipeline.tracker.outcome.segments.scan


def _read(folder: Path) -> Case:
    arguments = _arguments(folder)
    (config,) = candidates_of(arguments).values()
    return Case(config, [scan for _, scan in _play(arguments)], Recording.read(folder))


def in_parallel(function: Callable[..., dict[str, float]], jobs: Iterable[tuple]) -> list[dict[str, float]]:
    with multiprocessing.get_context("spawn").Pool() as pool:
        return pool.starmap(function, jobs, 1)


def ignore(*_: object) -> None:
    """Takes the place of a log."""


def heading(*names: str) -> str:
    return row(names) + "\n" + "|---" * len(names) + "|"


def row(cells: Iterable[str | float], more: Sequence[float] = ()) -> str:
    texts = (cell if isinstance(cell, str) else f"{cell:.2g}" for cell in (*cells, *more))
    return f"| {' | '.join(texts)} |"
