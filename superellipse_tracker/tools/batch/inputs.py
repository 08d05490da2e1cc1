"""Every file that a run reads. None may be written, and a batch tracks again when one has changed."""

from __future__ import annotations

from argparse import Namespace
from contextlib import suppress
from pathlib import Path

from superellipse_tracker.errors import InputError
from superellipse_tracker.io.bags.search import bag_files, frames_home
from superellipse_tracker.io.frames.folder import companions_of
from superellipse_tracker.io.frames.listing import frame_files
from superellipse_tracker.io.packets.ouster import metadata_beside
from superellipse_tracker.tools.batch.options import frame_options_of, map_file_of


def inputs_of(arguments: Namespace) -> list[Path]:
    """Some may not exist."""
    bag, paths = arguments.bag, [arguments.bag, *filter(None, [arguments.params_file])]
    if map_file := map_file_of(arguments):
        from superellipse_tracker.io.map_file import read_map_file  # Pillow loads slowly

        paths += [map_file, read_map_file(map_file).picture]
    with suppress(InputError, OSError):  # opening the recording says why
        if home := frames_home(bag):
            paths += frame_files(home) if bag.is_dir() else []
            paths += companions_of(home, frame_options_of(arguments))
        else:
            paths += bag_files(bag)
            paths += metadata_beside(bag)
    return paths
