"""Exported folders that appear whole or not at all, and never cost anyone a file of their own."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from superellipse_tracker.errors import InputError
from superellipse_tracker.io.exports.manifest import MANIFEST, read_manifest
from superellipse_tracker.io.outputs.drafts import draft_in, made
from superellipse_tracker.io.outputs.files import Inputs
from superellipse_tracker.io.outputs.ledger import Ledger


@contextmanager
def replacing_export(
    folder: Path, format_name: str, entries: Collection[str], inputs: Inputs
) -> Iterator[Path]:
    """A draft within the folder. Once that is complete, its files take the place of an earlier export's."""
    _cleared(folder, format_name, entries, inputs)
    with made(folder), draft_in(folder, folder) as draft:
        yield draft
        ledger, leaving = _cleared(folder, format_name, entries, inputs)  # someone may have edited meanwhile
        ledger.replace(leaving, draft)


def _cleared(
    folder: Path, format_name: str, entries: Collection[str], inputs: Inputs
) -> tuple[Ledger, set[str]]:
    """The folder's ledger and the entries that must go, if all of them may."""

    def refuse(reason: str) -> InputError:
        return InputError(f"cannot export to {folder}: {reason}; move that away, or name another folder")

    earlier, ledger = read_manifest(folder), Ledger(folder / MANIFEST)
    if earlier and earlier.format != format_name:
        raise refuse("it holds an export in another format")
    leaving = {*entries, *ledger.entries} - {MANIFEST}
    if ledger.is_edited:
        raise refuse(f"{folder / MANIFEST} has been edited")
    if earlier and not ledger.is_sealed:
        raise refuse(
            f"its {MANIFEST} is of an earlier version, without checksums to show that nothing is edited"
        )
    if not earlier and os.path.lexists(folder / MANIFEST):
        raise refuse(f"its {MANIFEST} is not from an export")
    for entry in sorted(leaving):
        if obstacle := ledger.obstacle(entry, inputs):
            raise refuse(obstacle)
    return ledger, leaving
