"""What an exported folder says of itself: to programs in export.json, and to people in README.txt."""

from __future__ import annotations

import json
from pathlib import Path
from typing import NamedTuple

from superellipse_tracker import __version__

MANIFEST, README = "export.json", "README.txt"
MACHINE_MADE = "These labels are machine-made. No person has checked them."


class Manifest(NamedTuple):
    format: str
    files: list[str]  # and folders: all in the folder that is the export's
    odometry: bool  # whether poses.txt is the input's, rather than what the tracker estimated
    optical: bool  # whether the sensor's frame is a camera's, with z forwards


def write_manifest(
    folder: Path, format_name: str, text: str, odometry: bool = False, optical: bool = False
) -> None:
    """The last step, since a file that is newer counts as edited."""
    annotator = f"superellipse_tracker {__version__}"
    (folder / README).write_text(f"{MACHINE_MADE}\nExported by {annotator} as {format_name}.\n\n{text}")
    files = sorted({MANIFEST, *(path.name for path in folder.iterdir())})
    manifest = Manifest(format_name, files, odometry, optical)
    content = {"version": 1, "annotator": annotator, "comment": MACHINE_MADE, **manifest._asdict()}
    (folder / MANIFEST).write_text(json.dumps(content, indent=2) + "\n")


def read_manifest(folder: Path) -> Manifest | None:
    try:
        stored = json.loads((folder / MANIFEST).read_bytes())
        names = [name for name in stored["files"] if name == Path(name).name and name not in ("", "..")]
        return Manifest(str(stored["format"]), names, bool(stored["odometry"]), bool(stored["optical"]))
    except (OSError, ValueError, KeyError, TypeError):
        return None
