"""A bag's folder holds a receipt, written last: what its outputs were made from, and their sizes."""

from __future__ import annotations

import json
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from superellipse_tracker.batch.jobs import Job
from superellipse_tracker.batch.one_bag import SUFFIXES
from superellipse_tracker.errors import printable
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
    whole = all(
        path.is_file() and path.stat().st_size == receipt.outputs.get(path.name)
        for path in job.arguments.output
    )
    return receipt.figures if whole else None


def begin(job: Job) -> None:
    job.folder.mkdir(parents=True, exist_ok=True)
    for draft in job.folder.glob(".*.partial"):
        draft.unlink(missing_ok=True)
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
        if job.folder / name not in job.arguments.output and (job.folder / name).is_file()
    }
    if earlier.fingerprint == job.fingerprint:
        return others
    written = (job.folder / WITHDRAWN).stat().st_mtime_ns
    for name, size in others.items():
        status = (job.folder / name).stat()
        if status.st_size == size and status.st_mtime_ns <= written:
            (job.folder / name).unlink()
        else:
            warn(name, f"{printable(name)} is of an earlier run's tracks; it has been edited, so it is kept")
    return {}


def finish(job: Job, figures: Figures, kept: dict[str, int]) -> None:
    outputs = {path.name: path.stat().st_size for path in job.arguments.output} | kept
    content = {
        "bag": str(job.arguments.bag),
        "for": [job.fingerprint, *outputs.values()],
        "outputs": list(outputs),
        "figures": figures,
    }
    with replacing([job.folder / RECEIPT]) as (file,):
        file.write(json.dumps(content).encode())
    (job.folder / WITHDRAWN).unlink(missing_ok=True)


def _unnamed_outputs(receipt: Path, sizes: list[int]) -> list[str]:
    """Version 0.1.0 gave sizes alone. The name is empty where no file, or more than one, has that size."""
    files = [p for p in receipt.parent.iterdir() if p.suffix.lower() in SUFFIXES and p.name not in NAMES]
    matches = [[path.name for path in files if path.stat().st_size == size] for size in sizes]
    return [names[0] if len(names) == 1 else "" for names in matches]
