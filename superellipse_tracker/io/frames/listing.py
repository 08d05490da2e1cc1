"""Which files of a folder are its frames, and which text files go with them."""

from __future__ import annotations

import os
import re
from pathlib import Path

from superellipse_tracker.errors import InputError, printable
from superellipse_tracker.io.exports.manifest import MANIFEST, Manifest, read_manifest
from superellipse_tracker.sensors.intake import Warn

FRAME_SUFFIXES = (".pcd", ".ply", ".bin", ".npy")  # in order of preference
# Where KITTI's two layouts and OpenPCDet's keep a sequence's frames.
USUAL_FOLDERS = ("velodyne", "velodyne_points/data", "points")


def natural_order(path: Path) -> tuple[str, str]:
    """A key by which 10.pcd follows 9.pcd."""
    return re.sub(r"\d+", lambda number: number[0].zfill(30), path.name), path.name


def frame_files(folder: Path) -> list[Path]:
    """All that might be frames. Hidden files are drafts, or what macOS leaves beside each."""
    try:
        with os.scandir(folder) as entries:
            paths = [Path(e.path) for e in entries if not e.name.startswith(".") and not e.is_dir()]
    except OSError:  # it is no folder, or someone else's
        return []
    return sorted((path for path in paths if path.suffix.lower() in FRAME_SUFFIXES), key=natural_order)


def series_among(files: list[Path]) -> list[list[Path]]:
    """Each is two or more files whose names differ in their numbers alone."""
    alike: dict[tuple[str, str], list[Path]] = {}
    for path in files:
        letters = re.sub(r"[\W\d_]", "", path.stem)
        alike.setdefault((letters, path.suffix.lower()), []).append(path)
    return [paths for paths in alike.values() if len(paths) > 1]


def sequence_home(folder: Path) -> Path | None:
    """The folder itself if it holds a series of frames; else the usual one within it that does."""
    homes = (folder, *(folder / name for name in USUAL_FOLDERS))
    return next((home for home in homes if series_among(frame_files(home))), None)


def home_of(folder: Path) -> Path | None:
    """Where the frames of a folder that the user has named are, however few."""
    if home := sequence_home(folder):
        return home
    children = [child for child in sorted(folder.iterdir()) if not child.name.startswith(".")]
    inner = {child.name: home for child in children if (home := sequence_home(child))}
    if len(inner) > 1:
        names = printable(", ".join(inner))
        raise InputError(f"{folder} holds several folders of frames; name one, or use batch: {names}")
    homes = (*inner.values(), folder, *(folder / name for name in USUAL_FOLDERS))
    return next((home for home in homes if frame_files(home)), None)


def frames_in(home: Path, warn: Warn) -> list[Path]:
    """Its one series, without a map or the like that lies among it. Without a series, every file."""
    everything = frame_files(home)
    series = series_among(everything)
    if not series:
        return everything
    chosen = min(series, key=lambda paths: (-len(paths), FRAME_SUFFIXES.index(paths[0].suffix.lower())))
    stems = {path.stem for path in chosen}  # the same frames in another format are no rivals
    rivals = [paths for paths in series if paths[0].stem not in stems and 2 * len(paths) > len(chosen)]
    if rivals:
        raise several_series([paths[0] for paths in (chosen, *rivals)])
    if others := [path.name for path in everything if path.stem not in stems]:
        names = printable(", ".join(others))
        warn("other files", f"{home}: not named like {printable(chosen[0].name)}, and so left out: {names}")
    return chosen


def several_series(examples: list[Path]) -> InputError:
    names = " and ".join(printable(path.name) for path in examples[:3])
    return InputError(
        f"{examples[0].parent} holds several series of frames, such as {names}: give each its own folder"
    )


def export_around(home: Path) -> tuple[Path, Manifest] | None:
    """The export that these frames are part of, if any: its folder, and what it says of itself."""
    marker = companion(home, MANIFEST)
    if not (marker and (manifest := read_manifest(marker.parent))):
        return None
    within = Path(os.path.abspath(home)).relative_to(marker.parent).parts
    return (marker.parent, manifest) if within and within[0] in manifest.files else None


def companion(home: Path, *names: str) -> Path | None:
    """The first file of one of these names in the frames' folder, or beside it."""
    home = Path(os.path.abspath(home))
    places = [home, home.parent]
    if home.match("velodyne_points/data"):
        places.append(home.parent.parent)
    return next((place / name for place in places for name in names if (place / name).is_file()), None)
