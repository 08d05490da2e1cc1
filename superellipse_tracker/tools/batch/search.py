"""Which bags the paths on the command line stand for."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from superellipse_tracker.io.bags.search import CAPTURE_SUFFIXES
from superellipse_tracker.io.frames.listing import sequence_home
from superellipse_tracker.tools.batch.jobs import folder_name
from superellipse_tracker.tools.batch.receipts import read_receipt
from superellipse_tracker.tools.batch.summary import RECORD, SUMMARY

BAG_SUFFIXES = (".bag", ".mcap", ".db3", *CAPTURE_SUFFIXES)


def bags_of(paths: Sequence[Path], output_dir: Path) -> list[Path]:
    """Never what was written for one of them, or into `output_dir`. A path without any is one itself."""
    output_dir = output_dir.resolve()
    found = [bag.resolve() for path in paths for bag in list(_bags_in(path, output_dir)) or [path]]
    folders = {folder_name(bag) for bag in found}

    def is_ours(folder: Path) -> bool:
        return folder.name in folders or (folder.parent == output_dir and read_receipt(folder) is not None)

    return [
        bag
        for bag in dict.fromkeys(found)
        if not (any(map(is_ours, (bag, *bag.parents))) or bag in (output_dir / SUMMARY, output_dir / RECORD))
    ]


def _bags_in(path: Path, skipped: Path) -> Iterator[Path]:
    """A file is one, as is a folder with metadata.yaml or frames. Others are searched, but for `skipped`."""
    if not path.is_dir() or (path / "metadata.yaml").exists():
        yield path
        return
    try:
        children = [
            c for c in sorted(path.iterdir()) if c.resolve() != skipped and not c.name.startswith(".")
        ]
    except OSError:
        yield path  # its job says why it cannot be read
        return
    files = [child for child in children if child.suffix.lower() in BAG_SUFFIXES and not child.is_dir()]
    # An unfinished ROS 2 bag has no metadata.yaml, but its parts are named after its folder.
    if files and all(
        re.fullmatch(re.escape(path.name) + r"_\d+", file.stem) and file.suffix in (".mcap", ".db3")
        for file in files
    ):
        yield path
        return
    yield from files
    if not files and (home := sequence_home(path)):
        yield path
        if home != path:  # a sequence's other folders hold its labels and pictures
            return
    for child in children:
        if child.is_dir() and child.resolve() not in (path.resolve(), *path.resolve().parents):
            yield from _bags_in(child, skipped)
