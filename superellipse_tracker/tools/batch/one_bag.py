"""Tracks one bag into its outputs, as the command line's options say."""

from __future__ import annotations

import os
import sys
from argparse import Namespace
from collections.abc import Iterable
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple, Protocol

from tqdm import tqdm

from superellipse_tracker.allocation import keep_freed_memory
from superellipse_tracker.errors import InputError, printable
from superellipse_tracker.io.bags.bag import Bag
from superellipse_tracker.io.bags.search import frames_home
from superellipse_tracker.io.exports.output import Exports, checked_wishes
from superellipse_tracker.io.outputs.bag import BagOutput
from superellipse_tracker.io.outputs.files import Inputs, replacing
from superellipse_tracker.io.outputs.openlabel import OpenLabel
from superellipse_tracker.io.outputs.rerun_file import RerunFile
from superellipse_tracker.io.outputs.still_cloud import StillCloud
from superellipse_tracker.io.outputs.tables import CsvOutput, TrackTable
from superellipse_tracker.io.player import Player
from superellipse_tracker.offline.store import scratch_database
from superellipse_tracker.result import Result
from superellipse_tracker.tools.batch.inputs import inputs_of
from superellipse_tracker.tools.batch.options import (
    candidates_of,
    frame_options_of,
    map_file_of,
    mounts_of,
    window_of,
)

SUFFIXES = (".csv", ".png", ".gif", ".mcap", ".rrd", ".json", ".pcd")
WITH_RETURNS = (".png", ".gif", ".mcap", ".rrd", ".pcd")
# The others take the scans of the sensor that sets the pace.
OF_EVERY_SENSOR = (StillCloud, BagOutput, RerunFile, Exports)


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
        try:
            tqdm.write(text, file=sys.stderr)
        except BrokenPipeError:  # the log's reader, such as `head`, has gone; the outputs are still wanted
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())

    def progress(self, items: Iterable[Any], what: str, count: int) -> Iterable[Any]:
        return tqdm(items, what, count or None, leave=False, disable=None)


def track_bag(arguments: Namespace, console: Console) -> Summary:
    keep_freed_memory()
    candidates, wishes = candidates_of(arguments), checked_wishes(arguments.export)
    table, scans, mounts, window = TrackTable(), 0, mounts_of(arguments), window_of(arguments)
    _check_outputs(arguments.output, arguments.bag)
    inputs = Inputs(inputs_of(arguments))
    grid = None
    if map_file := map_file_of(arguments):
        from superellipse_tracker.io.map_file import read_map  # Pillow loads slowly

        grid = read_map(map_file)
    with (
        Bag(arguments.bag, console.warn, frame_options_of(arguments), console.inform) as bag,
        ExitStack() as scratch,
    ):
        player = Player(bag, candidates, arguments.topic, mounts, console.warn, console.inform, window)
        if grid:
            player.pipeline.region.add_map(lambda: grid)
        sensors = [topic.name for topic in player.topics]
        outputs: list[Output] = []
        if wishes:
            outputs.append(Exports(wishes, sensors, inputs, arguments.output, scratch, console.warn))
        files = scratch.enter_context(replacing(arguments.output, inputs))
        outputs += [
            _output(path, file, player, arguments, scratch) for path, file in zip(arguments.output, files)
        ]
        for result in _results(player, outputs, arguments, console):
            for output in outputs:
                if result.due or isinstance(output, OF_EVERY_SENSOR):
                    output.add(result)
            table.add(result.tracks if result.due else [])
            scans += result.due
        topic, drops = printable(player.topics[0].name), player.drops
        if not scans:
            raise InputError(f"no scan on {topic} could be tracked ({drops})")
        for output in outputs:
            output.finish()
        for watch in player.pipeline.watches.values():
            for line in watch.finish(player.pipeline.tracker.config):
                console.inform(line)
    return Summary(topic, scans, table, drops)


def _check_outputs(paths: list[Path], bag: Path) -> None:
    home = frames_home(bag) if bag.is_dir() else None
    for path in paths:
        suffix, folder = path.suffix.lower(), path.resolve().parent
        if suffix not in SUFFIXES:
            raise InputError(f"cannot write {path}: an output ends in one of {', '.join(SUFFIXES)}")
        if suffix == ".mcap" and folder == bag.resolve():
            raise InputError(f"cannot write {path}: it would become part of the input bag")
        if suffix == ".pcd" and home and folder == home.resolve():
            raise InputError(f"cannot write {path}: it would lie among the input's frames")


def _results(
    player: Player, outputs: list[Output], arguments: Namespace, console: Console
) -> Iterable[Result]:
    copiers = [output.copy for output in outputs if isinstance(output, BagOutput)]
    if not arguments.offline:
        return console.progress(player.results(copiers), "scans", player.count)
    from superellipse_tracker.offline.labelling import labelled  # SciPy's splines load slowly

    drawn = any(path.suffix.lower() in WITH_RETURNS for path in arguments.output)
    with_points = any(isinstance(output, (BagOutput, Exports)) for output in outputs)
    return labelled(player, copiers, drawn, with_points, console.progress)


def _output(path: Path, file: BinaryIO, player: Player, arguments: Namespace, scratch: ExitStack) -> Output:
    suffix, bag = path.suffix.lower(), arguments.bag.resolve()
    title = "/".join(bag.parts[-2:])
    if suffix == ".json":
        return OpenLabel(file, bag.name, arguments.offline)
    if suffix == ".pcd":
        return StillCloud(file, scratch.enter_context(scratch_database()))
    if suffix == ".png":
        from superellipse_tracker.io.outputs.summary import SummaryPicture  # matplotlib loads slowly

        return SummaryPicture(file, title)
    if suffix == ".mcap":
        return BagOutput(file, player.mounts, player.pipeline.intake.chooser.links)
    if suffix == ".rrd":
        return scratch.enter_context(closing(RerunFile(Path(file.name), path, printable(title))))
    if suffix == ".gif":
        from superellipse_tracker.io.outputs.animation import Animation  # so does Pillow

        return Animation(file)
    return CsvOutput(file)
