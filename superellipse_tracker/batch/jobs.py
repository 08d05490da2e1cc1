"""What there is to do for each bag."""

from __future__ import annotations

import hashlib
import os
from argparse import Namespace
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

import superellipse_tracker
from superellipse_tracker.batch.options import candidates_of, frame_options_of, map_file_of
from superellipse_tracker.errors import InputError
from superellipse_tracker.replay.bags.search import frames_home
from superellipse_tracker.replay.frames.listing import companion, frame_files
from superellipse_tracker.replay.frames.timeline import text_files
from superellipse_tracker.replay.map_file import read_map_file
from superellipse_tracker.replay.packets.ouster import own_metadata

LONGEST_NAME = 255  # bytes; what file systems allow
LONGEST_STEM = 100  # letters


class Job(NamedTuple):
    arguments: Namespace  # as for `track`, with full paths
    folder: Path
    fingerprint: str  # of all that the tracks depend on: the input, the options and the program

    @property
    def outputs(self) -> list[Path]:
        """Its files, and the folders of its exports."""
        return [*self.arguments.output, *(folder for _, folder in self.arguments.export)]


def job_for(bag: Path, options: Namespace) -> Job:
    bag, arguments = bag.resolve(), Namespace(**vars(options))
    folder = options.output_dir.resolve() / folder_name(bag)
    arguments.bag, arguments.output = bag, [folder / name for name in options.output]
    arguments.params_file = options.params_file and options.params_file.resolve()
    arguments.export = [(format_name, folder / name) for format_name, name in options.export]
    inputs = [bag, *sorted(bag.glob("*"))] if bag.is_dir() else [bag]
    with suppress(InputError, OSError):  # the job says why
        inputs += _settle_companions(arguments)
    if map_file := map_file_of(options):
        map_file = map_file.absolute()
        arguments.map = str(map_file)
        inputs += [map_file, read_map_file(map_file).picture]
    files = [(str(path), path.stat().st_size, path.stat().st_mtime_ns) for path in inputs if path.is_file()]
    settings = [arguments.topic, arguments.static_transform, arguments.map, arguments.offline]
    settings += [
        arguments.rate,
        arguments.floats,
        *(config.values() for config in candidates_of(options).values()),
    ]
    return Job(arguments, folder, _digest(repr([_program(), files, settings])))


def _settle_companions(arguments: Namespace) -> list[Path]:
    """The other files that the recording is read with. Options for frames are dropped where it has none."""
    if not (home := frames_home(arguments.bag)):
        arguments.rate = arguments.poses = arguments.floats = None
        return own_metadata(arguments.bag)
    if arguments.poses:  # each folder's own file of that name comes first
        arguments.poses = companion(home, str(arguments.poses)) or arguments.poses.absolute()
    return [*frame_files(home), *text_files(home, frame_options_of(arguments))]


def folder_name(bag: Path) -> str:
    """It ends in a hash of the bag's full path, so that bags of one name never share it."""
    stem, ending = bag.stem[:LONGEST_STEM], f"-{_digest(str(bag))[:8]}"
    while len(os.fsencode(stem + ending)) > LONGEST_NAME:
        stem = stem[:-1]
    return stem + ending


@cache
def _program() -> str:
    """By its code, since a checkout changes while its version stays."""
    sources = sorted(Path(superellipse_tracker.__file__).parent.rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="surrogateescape")).hexdigest()
