"""Tracks one bag into its outputs, as the command line's options say."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple, Protocol

import numpy as np
from tqdm import tqdm

from superellipse_tracker.allocation import keep_freed_memory
from superellipse_tracker.config import Config
from superellipse_tracker.errors import InputError, printable
from superellipse_tracker.offline.store import scratch_database
from superellipse_tracker.presets import load_config, parse_assignments
from superellipse_tracker.replay.bags.bag import Bag
from superellipse_tracker.replay.outputs.bag import BagOutput
from superellipse_tracker.replay.outputs.files import replacing
from superellipse_tracker.replay.outputs.openlabel import OpenLabel
from superellipse_tracker.replay.outputs.still_cloud import StillCloud
from superellipse_tracker.replay.outputs.tables import CsvOutput, TrackTable
from superellipse_tracker.replay.player import Mount, Player
from superellipse_tracker.result import Result
from superellipse_tracker.sensing.rotations import from_euler

SUFFIXES = (".csv", ".png", ".gif", ".mcap", ".json", ".pcd")


class Output(Protocol):
    def add(self, result: Result) -> None: ...

    def finish(self) -> None: ...


class Summary(NamedTuple):
    topic: str
    scans: int
    table: TrackTable
    drops: str


class Console:
    """Says each kind of trouble once; the summary counts the rest."""

    def __init__(self) -> None:
        self.warnings: dict[str, str] = {}

    def warn(self, cause: str, text: str) -> None:
        if cause not in self.warnings:
            self.warnings[cause] = text
            self.inform(f"warning: {text}")

    def inform(self, text: str) -> None:
        tqdm.write(text, file=sys.stderr)

    def progress(self, items: Iterable[Any], what: str, count: int) -> Iterable[Any]:
        return tqdm(items, what, count or None, leave=False, disable=None)


def track_bag(arguments: Namespace, console: Console) -> Summary:
    keep_freed_memory()
    config, table, scans = config_of(arguments), TrackTable(), 0
    for path in arguments.output:
        if path.suffix.lower() not in SUFFIXES:
            raise InputError(f"cannot write {path}: an output ends in one of {', '.join(SUFFIXES)}")
        if path.suffix.lower() == ".mcap" and path.resolve().parent == arguments.bag.resolve():
            raise InputError(f"cannot write {path}: it would become part of the input bag")
    grid = None
    if map_file := map_file_of(arguments):
        from superellipse_tracker.replay.map_file import read_map  # Pillow loads slowly

        grid = read_map(map_file)
    with (
        Bag(arguments.bag, console.warn) as bag,
        replacing(arguments.output, [*bag.paths, arguments.bag / "recording.json"]) as files,
        ExitStack() as scratch,
    ):
        player = Player(bag, config, arguments.topic, mounts_of(arguments), console.warn, console.inform)
        if grid:
            player.pipeline.region.add_map(lambda: grid)
        outputs = [
            _output(path, file, player, arguments, scratch) for path, file in zip(arguments.output, files)
        ]
        for result in _results(player, outputs, arguments, console):
            for output in outputs:
                if result.due or isinstance(output, StillCloud):
                    output.add(result)
            table.add(result.tracks if result.due else [])
            scans += result.due
        drops = ", ".join(f"{count} {cause}" for cause, count in player.pipeline.intake.drops.items())
        topic = printable(player.topics[0].name)
        if not scans:
            raise InputError(f"no scan on {topic} could be tracked ({drops})")
        for output in outputs:
            output.finish()
        for watch in player.pipeline.watches.values():
            for line in watch.finish(config):
                console.inform(line)
    return Summary(topic, scans, table, drops)


def _results(
    player: Player, outputs: list[Output], arguments: Namespace, console: Console
) -> Iterable[Result]:
    copiers = [output.copy for output in outputs if isinstance(output, BagOutput)]
    if not arguments.offline:
        return console.progress(player.results(copiers), "scans", player.count)
    from superellipse_tracker.offline.labelling import labelled  # SciPy's splines load slowly

    drawn = any(path.suffix.lower() in (".png", ".gif", ".pcd") for path in arguments.output)
    return labelled(player, copiers, drawn, console.progress)


def config_of(arguments: Namespace) -> Config:
    config = load_config(arguments.preset, arguments.params_file).updated(parse_assignments(arguments.param))
    if arguments.map and not map_file_of(arguments):
        config = config.updated({"region.map_topic": arguments.map})
    return config.updated({"frame": arguments.frame}) if arguments.frame else config


def map_file_of(arguments: Namespace) -> Path | None:
    """`--map` names a file if it has a dot, since no topic does."""
    return Path(arguments.map) if "." in (arguments.map or "") else None


def mounts_of(arguments: Namespace) -> list[Mount]:
    mounts = []
    for parent, child, *texts in arguments.static_transform:
        try:
            numbers = np.asarray_chkfinite([float(text) for text in texts])
        except ValueError:
            given = printable(" ".join(texts))
            raise InputError(
                f"--static-transform needs six numbers after the frames, not '{given}'"
            ) from None
        mounts.append((parent, child, from_euler(*numbers)))
    return mounts


def _output(path: Path, file: BinaryIO, player: Player, arguments: Namespace, scratch: ExitStack) -> Output:
    suffix, bag = path.suffix.lower(), arguments.bag
    if suffix == ".json":
        return OpenLabel(file, bag.resolve().name, arguments.offline)
    if suffix == ".pcd":
        return StillCloud(file, scratch.enter_context(scratch_database()), player.pipeline.tracker.config)
    if suffix == ".png":
        from superellipse_tracker.replay.outputs.summary import SummaryPicture  # matplotlib loads slowly

        return SummaryPicture(file, "/".join(bag.resolve().parts[-2:]))
    if suffix == ".mcap":
        return BagOutput(
            file,
            player.mounts,
            player.pipeline.intake.chooser.links,
            player.pipeline.tracker.config,
        )
    if suffix == ".gif":
        from superellipse_tracker.replay.outputs.animation import Animation  # so does Pillow

        return Animation(file)
    return CsvOutput(file)
