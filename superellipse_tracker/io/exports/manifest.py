"""What an exported folder says of itself: to programs in export.json, and to people in README.txt."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from superellipse_tracker import __version__
from superellipse_tracker.io.outputs.ledger import digests_of, read_record, write_record

MANIFEST, README = "export.json", "README.txt"
MACHINE_MADE = "These labels are machine-made. No person has checked them."
VERSION = 2


class Manifest(NamedTuple):
    format: str
    files: list[str]  # and folders: all in the folder that is the export's
    odometry: bool  # whether poses.txt is the input's, rather than what the tracker estimated
    optical: bool  # whether the sensor's frame is a camera's, with z forwards


def write_manifest(
    folder: Path, format_name: str, text: str, odometry: bool = False, optical: bool = False
) -> None:
    """The last step, since it is also the folder's ledger."""
    annotator = f"superellipse_tracker {__version__}"
    (folder / README).write_text(f"{MACHINE_MADE}\nExported by {annotator} as {format_name}.\n\n{text}")
    files = sorted({MANIFEST, *(path.name for path in folder.iterdir())})
    manifest = Manifest(format_name, files, odometry, optical)
    facts = {"version": VERSION, "annotator": annotator, "comment": MACHINE_MADE, **manifest._asdict()}
    write_record(folder / MANIFEST, facts, digests_of(folder))


def read_manifest(folder: Path) -> Manifest | None:
    stored = read_record(folder / MANIFEST)
    try:
        names = list(map(str, stored["files"]))
        return Manifest(str(stored["format"]), names, bool(stored["odometry"]), bool(stored["optical"]))
    except (KeyError, TypeError):
        return None
