"""What there is to do for each bag, and whether it is already done."""

from __future__ import annotations

import hashlib
import json
import re
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from superellipse_tracker import __version__
from superellipse_tracker.commands.track import MAP_SUFFIXES, config_of

BAG_SUFFIXES = (".bag", ".mcap", ".db3")
RECEIPT = "complete.json"  # written last


class Job(NamedTuple):
    arguments: Namespace  # as for `track`, with full paths
    folder: Path
    fingerprint: str  # of the input and the options

    def receipt(self) -> dict[str, Any] | None:
        """The figures of an earlier run, if that is whole and was for the same."""
        try:
            stored = json.loads((self.folder / RECEIPT).read_text())
            return stored["figures"] if stored["for"] == self.signature() else None
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def signature(self) -> list[Any]:
        return [self.fingerprint, *(path.stat().st_size for path in self.arguments.output)]


def bags_in(path: Path, skipped: Path) -> Iterator[Path]:
    """A file, or a folder with metadata.yaml, is one bag. Any other folder is searched, but for `skipped`."""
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
        re.fullmatch(re.escape(path.name) + r"_\d+", file.stem) and file.suffix != ".bag" for file in files
    ):
        yield path
        return
    yield from files
    for child in children:
        if child.is_dir() and child.resolve() not in (path.resolve(), *path.resolve().parents):
            yield from bags_in(child, skipped)


def job_for(bag: Path, options: Namespace) -> Job:
    """The folder's name ends in a hash of the bag's path, so that bags of one name never share it."""
    bag, arguments = bag.resolve(), Namespace(**vars(options))
    folder = options.output_dir.resolve() / f"{bag.stem[:100]}-{_digest(str(bag))[:8]}"
    arguments.bag, arguments.output = bag, [folder / name for name in options.output]
    arguments.params_file = options.params_file and options.params_file.resolve()
    inputs = [bag, *sorted(bag.glob("*"))] if bag.is_dir() else [bag]
    if options.map and options.map.lower().endswith(MAP_SUFFIXES):
        arguments.map = str(Path(options.map).resolve())
        inputs += sorted(Path(arguments.map).parent.glob(f"{Path(arguments.map).stem}.*"))
    files = [(str(path), path.stat().st_size, path.stat().st_mtime_ns) for path in inputs if path.is_file()]
    settings = [
        arguments.topic,
        arguments.static_transform,
        arguments.map,
        arguments.offline,
        arguments.output,
    ]
    return Job(arguments, folder, _digest(repr([__version__, files, config_of(options).values(), settings])))


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="surrogateescape")).hexdigest()
