"""Which files a path stands for."""

from __future__ import annotations

import re
from pathlib import Path

from superellipse_tracker.errors import InputError, printable
from superellipse_tracker.io.frames.listing import FRAME_SUFFIXES, home_of, natural_order

SUFFIXES = (".db3", ".mcap", ".bag", ".db3.zstd", ".mcap.zstd", ".bag.active")
CAPTURE_SUFFIXES = (".pcap", ".pcapng")


def frames_home(path: Path) -> Path | None:
    """The folder of the frames that a path stands for. None for a bag, though a map may lie beside it."""
    if not path.is_dir():
        return path.parent if path.suffix.lower() in FRAME_SUFFIXES and path.is_file() else None
    is_a_bag = any(part.name.endswith(SUFFIXES + CAPTURE_SUFFIXES) for part in path.iterdir())
    return None if is_a_bag else home_of(path)


def bag_files(path: Path) -> list[Path]:
    """Its parts, with their write-ahead logs and what describes them."""
    parts = parts_of(path)
    logs = [part.with_name(f"{part.name}-wal") for part in parts]
    return [*parts, *logs, parts[0].with_name("metadata.yaml"), path / "recording.json"]


def parts_of(path: Path) -> list[Path]:
    """A folder's files in the recorder's order; its metadata.yaml is not needed."""
    if path.name == "metadata.yaml" and path.is_file():
        path = path.parent
    if not path.is_dir():
        return [path]
    files = {part for part in path.iterdir() if part.name.endswith(SUFFIXES) and part.is_file()}
    files -= {part for part in files if part.suffix == ".zstd" and part.with_suffix("") in files}
    if not files:
        found = sorted(part for part in path.iterdir() if part.name.endswith(CAPTURE_SUFFIXES))
        if len(found) == 1:
            return found
        if found:
            raise InputError(f"{path} holds several captures; name one of them, or use batch")
        raise InputError(f"{path} holds no .mcap, .db3 or .bag file, and no .pcd, .ply or .bin frames")
    # Other bags may lie in the same folder, such as this program's own output.
    series: dict[str, list[Path]] = {}
    for part in files:
        series.setdefault(re.sub(r"_\d+(?=\.\D)", "", part.name).removesuffix(".zstd"), []).append(part)
    if len(series) > 1:
        listing = path / "metadata.yaml"
        text = listing.read_text(errors="replace") if listing.is_file() else ""
        listed = [parts for parts in series.values() if any(p.name in text for p in parts)]
        if not listed:
            names = ", ".join(sorted(printable(part.name) for part in files))
            raise InputError(f"{path} holds several bags; name one of them: {names}")
        files = {part for parts in listed for part in parts}
    return sorted(files, key=natural_order)
