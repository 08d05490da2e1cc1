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
from superellipse_tracker.errors import InputError
from superellipse_tracker.io.bags.search import frames_home
from superellipse_tracker.io.frames.listing import companion
from superellipse_tracker.io.frames.timeline import FrameOptions
from superellipse_tracker.tools.batch.inputs import inputs_of
from superellipse_tracker.tools.batch.options import candidates_of, frame_options_of, map_file_of, window_of

LONGEST_NAME = 255  # bytes; what file systems allow
LONGEST_STEM = 100  # letters


class Job(NamedTuple):
    arguments: Namespace  # as for `track`, with full paths but for the outputs, which are bare names
    folder: Path
    fingerprint: str  # of all that the tracks depend on: the input, the options and the program

    @property
    def outputs(self) -> list[str]:
        """The names of its files, and of the folders of its exports."""
        return [str(name) for name in (*self.arguments.output, *(name for _, name in self.arguments.export))]


def job_for(bag: Path, options: Namespace) -> Job:
    arguments = Namespace(**vars(options) | {"bag": bag.resolve()})
    arguments.params_file = options.params_file and options.params_file.resolve()
    if map_file := map_file_of(options):
        arguments.map = str(map_file.absolute())
    with suppress(InputError, OSError):  # the job says why
        _settle_frame_options(arguments)
    # Parameters go by their values, so that a new comment in their file costs nothing.
    inputs = [path for path in inputs_of(arguments) if path != arguments.params_file]
    files = [
        (str(path), path.stat().st_size, path.stat().st_mtime_ns) for path in inputs if os.path.isfile(path)
    ]
    settings = [arguments.topic, arguments.static_transform, arguments.map, arguments.offline]
    settings += [
        frame_options_of(arguments),
        window_of(arguments),
        *(config.values() for config in candidates_of(options).values()),
    ]
    folder = options.output_dir.resolve() / folder_name(arguments.bag)
    return Job(arguments, folder, _digest(repr([_program(), files, settings])))


def _settle_frame_options(arguments: Namespace) -> None:
    """They are dropped where the recording has no frames."""
    if not (home := frames_home(arguments.bag)):
        vars(arguments).update(dict.fromkeys(FrameOptions._fields))
    elif arguments.poses:  # each folder's own file of that name comes first
        arguments.poses = companion(home, str(arguments.poses)) or arguments.poses.absolute()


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
