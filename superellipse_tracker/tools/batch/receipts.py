"""A bag's folder holds a receipt: what its outputs were made from, their figures, and their ledger."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from superellipse_tracker.io.exports.manifest import read_manifest
from superellipse_tracker.io.outputs.ledger import Digests, Ledger, read_record, write_record
from superellipse_tracker.tools.batch.jobs import Job

Figures = dict[str, Any]
RECEIPT = "complete.json"
VERSION = 3


class Receipt(NamedTuple):
    bag: str
    fingerprint: str
    figures: Figures
    outdated: set[str]  # outputs of earlier tracks, which were kept for having been edited


def read_receipt(folder: Path) -> Receipt | None:
    stored = read_record(folder / RECEIPT)
    try:
        return Receipt(
            str(stored["bag"]),
            str(stored["for"][0]),
            dict(stored["figures"]),
            set(stored.get("outdated", ())),
        )
    except (LookupError, TypeError, ValueError):
        return None


def write_receipt(draft: Path, job: Job, figures: Figures, outdated: set[str], digests: Digests) -> None:
    facts = {"version": VERSION, "bag": str(job.arguments.bag), "for": [job.fingerprint], "figures": figures}
    write_record(draft / RECEIPT, facts | {"outdated": sorted(outdated)}, digests)


def current_outputs(job: Job, receipt: Receipt | None, ledger: Ledger) -> set[str]:
    """Those of its outputs that an earlier run made of the same tracks, and that are whole."""
    if receipt is None or receipt.fingerprint != job.fingerprint:
        return set()
    of_another_format = {
        str(name) for wished, name in job.arguments.export if _format_of(job.folder / name) != wished
    }
    return set(filter(ledger.is_whole, set(job.outputs) - of_another_format - receipt.outdated))


def figures_of(job: Job) -> Figures | None:
    """Those of an earlier run, if it has left nothing to do."""
    receipt = read_receipt(job.folder)
    with suppress(OSError):  # the job says why
        if receipt and current_outputs(job, receipt, Ledger(job.folder / RECEIPT)) == set(job.outputs):
            return receipt.figures
    return None


def _format_of(folder: Path) -> str | None:
    manifest = read_manifest(folder)
    return manifest.format if manifest else None
