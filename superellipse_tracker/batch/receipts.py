"""A bag's folder holds a receipt, written last: what its outputs were made from, and their sizes."""

from __future__ import annotations

import json
import os
import shutil
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from superellipse_tracker.batch.jobs import Job
from superellipse_tracker.batch.one_bag import SUFFIXES
from superellipse_tracker.errors import printable
from superellipse_tracker.replay.exports.folders import edited_file, exported_files, remove_export
from superellipse_tracker.replay.exports.manifest import read_manifest
from superellipse_tracker.replay.outputs.files import replacing

Figures = dict[str, Any]
NAMES = RECEIPT, WITHDRAWN = "complete.json", ".earlier.json"  # the second while the bag is tracked anew


class Receipt(NamedTuple):
    bag: str
    fingerprint: str
    outputs: dict[str, int]  # their sizes, by name
    figures: Figures


def read(path: Path) -> Receipt | None:
    try:
        stored = json.loads(path.read_text())
        fingerprint, *sizes = stored["for"]
        names = stored["outputs"] if "outputs" in stored else _unnamed_outputs(path, sizes)
        outputs = {Path(name).name: size for name, size in zip(names, sizes) if name}
        return Receipt(str(stored["bag"]), fingerprint, outputs, dict(stored["figures"]))
    except (OSError, ValueError, KeyError, TypeError):
        return None


def is_batch_folder(folder: Path) -> bool:
    return any(read(folder / name) for name in NAMES)


def figures_of(job: Job) -> Figures | None:
    """Those of an earlier run, if that was for the same and left all the job's outputs whole."""
    receipt = read(job.folder / RECEIPT)
    if receipt is None or receipt.fingerprint != job.fingerprint:
        return None
    whole = all(path.exists() and _size(path) == receipt.outputs.get(path.name) for path in job.outputs)
    as_wished = all(_format_of(folder) == name for name, folder in job.arguments.export)
    return receipt.figures if whole and as_wished else None


def begin(job: Job) -> None:
    job.folder.mkdir(parents=True, exist_ok=True)
    for draft in job.folder.glob(".*.partial"):
        draft.unlink(missing_ok=True)
    for draft in job.folder.glob("*/.*.partial"):  # of an export
        shutil.rmtree(draft, ignore_errors=True)
    with suppress(FileNotFoundError):
        os.replace(job.folder / RECEIPT, job.folder / WITHDRAWN)


def clear_older_outputs(job: Job, warn: Callable[[str, str], None]) -> dict[str, int]:
    """Removes those of other tracks, unless edited. Gives the sizes of those that are of the same tracks."""
    earlier = read(job.folder / WITHDRAWN)
    if earlier is None:
        return {}
    others = {
        name: size
        for name, size in earlier.outputs.items()
        if job.folder / name not in job.outputs and (job.folder / name).exists()
    }
    if earlier.fingerprint == job.fingerprint:
        return others
    written = (job.folder / WITHDRAWN).stat().st_mtime_ns
    for name, size in others.items():
        path = job.folder / name
        if _size(path) != size or (edited_file(path) if path.is_dir() else path.stat().st_mtime_ns > written):
            warn(name, f"{printable(name)} is of an earlier run's tracks; it has been edited, so it is kept")
        elif path.is_dir():
            remove_export(path)
            with suppress(OSError):  # the user has put something else into it
                path.rmdir()
        else:
            path.unlink()
    return {}


def finish(job: Job, figures: Figures, kept: dict[str, int]) -> None:
    outputs = {path.name: _size(path) for path in job.outputs} | kept
    content = {
        "bag": str(job.arguments.bag),
        "for": [job.fingerprint, *outputs.values()],
        "outputs": list(outputs),
        "figures": figures,
    }
    with replacing([job.folder / RECEIPT]) as (file,):
        file.write(json.dumps(content).encode())
    (job.folder / WITHDRAWN).unlink(missing_ok=True)


def _size(path: Path) -> int:
    return sum(file.stat().st_size for file in (exported_files(path) if path.is_dir() else [path]))


def _format_of(folder: Path) -> str | None:
    manifest = read_manifest(folder)
    return manifest.format if manifest else None


def _unnamed_outputs(receipt: Path, sizes: list[int]) -> list[str]:
    """Version 0.1.0 gave sizes alone. The name is empty where no file, or more than one, has that size."""
    files = [p for p in receipt.parent.iterdir() if p.suffix.lower() in SUFFIXES and p.name not in NAMES]
    matches = [[path.name for path in files if path.stat().st_size == size] for size in sizes]
    return [names[0] if len(names) == 1 else "" for names in matches]
