"""What there is to do for each bag."""

from __future__ import annotations

import hashlib
import os
from argparse import Namespace
from functools import cache
from pathlib import Path
from typing import NamedTuple

import superellipse_tracker
from superellipse_tracker.batch.one_bag import config_of, map_file_of
from superellipse_tracker.replay.map_file import read_map_file

LONGEST_NAME = 255  # bytes; what file systems allow
LONGEST_STEM = 100  # letters


class Job(NamedTuple):
    arguments: Namespace  # as for `track`, with full paths
    folder: Path
    fingerprint: str  # of all that the tracks depend on: the input, the options and the program


def job_for(bag: Path, options: Namespace) -> Job:
    bag, arguments = bag.resolve(), Namespace(**vars(options))
    folder = options.output_dir.resolve() / folder_name(bag)
    arguments.bag, arguments.output = bag, [folder / name for name in options.output]
    arguments.params_file = options.params_file and options.params_file.resolve()
    inputs = [bag, *sorted(bag.glob("*"))] if bag.is_dir() else [bag]
    if map_file := map_file_of(options):
        map_file = map_file.absolute()
        arguments.map = str(map_file)
        inputs += [map_file, read_map_file(map_file).picture]
    files = [(str(path), path.stat().st_size, path.stat().st_mtime_ns) for path in inputs if path.is_file()]
    settings = [arguments.topic, arguments.static_transform, arguments.map, arguments.offline]
    return Job(arguments, folder, _digest(repr([_program(), files, config_of(options).values(), settings])))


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
