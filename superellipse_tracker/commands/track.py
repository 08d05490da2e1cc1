"""`superellipse-tracker track`."""

from __future__ import annotations

import sys
import time
from argparse import Namespace
from pathlib import Path
from typing import BinaryIO, Protocol

import numpy as np
from tqdm import tqdm

from superellipse_tracker.config import Config
from superellipse_tracker.errors import InputError, printable
from superellipse_tracker.presets import load_config, parse_assignments
from superellipse_tracker.replay.bags.bag import Bag
from superellipse_tracker.replay.map_file import read_map
from superellipse_tracker.replay.outputs.animation import Animation
from superellipse_tracker.replay.outputs.bag import BagOutput
from superellipse_tracker.replay.outputs.files import replacing
from superellipse_tracker.replay.outputs.tables import CsvOutput, TrackTable
from superellipse_tracker.replay.player import Mount, Player
from superellipse_tracker.result import Result
from superellipse_tracker.sensing.rotations import from_euler

MAP_SUFFIXES = (".yaml", ".yml")
SUFFIXES = (".csv", ".png", ".gif", ".mcap")


class Output(Protocol):
    def add(self, result: Result) -> None: ...

    def finish(self) -> None: ...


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


def run(arguments: Namespace) -> None:
    config, console, table = config_of(arguments), Console(), TrackTable()
    for path in arguments.output:
        if path.suffix.lower() not in SUFFIXES:
            raise InputError(f"cannot write {path}: an output ends in one of {', '.join(SUFFIXES)}")
        if path.suffix.lower() == ".mcap" and path.resolve().parent == arguments.bag.resolve():
            raise InputError(f"cannot write {path}: it would become part of the input bag")
    start, scans = time.perf_counter(), 0
    with Bag(arguments.bag, console.warn) as bag, replacing(arguments.output, bag.paths) as files:
        player = Player(bag, config, arguments.topic, mounts_of(arguments), console.warn, console.inform)
        if arguments.map and arguments.map.lower().endswith(MAP_SUFFIXES):
            player.pipeline.region.add_map(lambda: read_map(Path(arguments.map)))
        outputs = [_output(path, file, player, arguments.bag) for path, file in zip(arguments.output, files)]
        results = player.results([output.copy for output in outputs if isinstance(output, BagOutput)])
        for result in tqdm(
            results,
            total=sum(bag.counts[t] for t in player.topics) or None,
            unit="scan",
            leave=False,
            disable=None,
        ):
            if not result.due:
                continue
            scans += 1
            table.add(result.tracks)
            for output in outputs:
                output.add(result)
        drops = ", ".join(f"{count} {cause}" for cause, count in player.pipeline.intake.drops.items())
        if not scans:
            raise InputError(f"no scan on {printable(player.topics[0].name)} could be tracked ({drops})")
        for output in outputs:
            output.finish()
    if not outputs:
        print(table.text())
    spent = time.perf_counter() - start
    print(f"{scans} scans of {printable(player.topics[0].name)} in {spent:.1f} s: {table.summary()}")
    if drops:
        print(f"scans dropped: {drops}")
    for path in arguments.output:
        print(f"wrote {path}")


def config_of(arguments: Namespace) -> Config:
    config = load_config(arguments.preset, arguments.params_file).updated(parse_assignments(arguments.param))
    if arguments.map and not arguments.map.lower().endswith(MAP_SUFFIXES):
        config = config.updated({"region.map_topic": arguments.map})
    return config.updated({"frame": arguments.frame}) if arguments.frame else config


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


def _output(path: Path, file: BinaryIO, player: Player, bag: Path) -> Output:
    suffix = path.suffix.lower()
    if suffix == ".png":
        from superellipse_tracker.replay.outputs.summary import SummaryPicture  # matplotlib loads slowly

        return SummaryPicture(file, bag.resolve().name)
    if suffix == ".mcap":
        return BagOutput(
            file,
            player.mounts,
            player.pipeline.intake.chooser.links,
            player.pipeline.tracker.config,
        )
    return Animation(file) if suffix == ".gif" else CsvOutput(file)
