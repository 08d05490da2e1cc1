"""Exported folders that appear whole or not at all, and never cost anyone a file of their own."""

from __future__ import annotations

import os
import secrets
import shutil
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from superellipse_tracker.errors import InputError
from superellipse_tracker.replay.exports.manifest import MANIFEST, read_manifest


def exported_files(folder: Path) -> Iterator[Path]:
    """Those of the export that it holds, with whatever has been put among them."""
    manifest = read_manifest(folder)
    for entry in (folder / name for name in (manifest.files if manifest else ())):
        yield from (path for path in (entry, *entry.rglob("*")) if path.is_file())


def edited_file(folder: Path) -> Path | None:
    """One that has changed since the export, if any has."""
    written = (folder / MANIFEST).stat().st_mtime_ns if read_manifest(folder) else 0
    return next((path for path in exported_files(folder) if path.stat().st_mtime_ns > written), None)


def remove_export(folder: Path) -> None:
    """The manifest goes last, so that what is left after a crash is still known."""
    manifest = read_manifest(folder)
    for name in sorted(manifest.files if manifest else (), key=lambda name: name == MANIFEST):
        if (folder / name).is_dir() and not (folder / name).is_symlink():
            shutil.rmtree(folder / name)
        else:
            (folder / name).unlink(missing_ok=True)


@contextmanager
def replacing_export(
    folder: Path, format_name: str, entries: Collection[str], inputs: Sequence[Path]
) -> Iterator[Path]:
    """A draft within the folder. Once that is complete, its files take the place of an earlier export's."""
    _check(folder, format_name, entries, inputs)
    made = [path for path in (folder, *folder.parents) if not path.exists()]
    draft = folder / f".{secrets.token_hex(6)}.partial"
    try:
        draft.mkdir(parents=True)
    except OSError as error:
        raise InputError(f"cannot export to {folder}: {error.strerror}") from None
    try:
        yield draft
        _check(folder, format_name, entries, inputs)
        remove_export(folder)
        for path in sorted(draft.iterdir(), key=lambda path: path.name != MANIFEST):
            os.replace(path, folder / path.name)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
        with suppress(OSError):  # it is not empty, as after a success
            for path in made:
                path.rmdir()


def _check(folder: Path, format_name: str, entries: Collection[str], inputs: Sequence[Path]) -> None:
    def refuse(reason: str) -> InputError:
        return InputError(f"cannot export to {folder}: {reason}; name another folder")

    earlier = read_manifest(folder)
    ours = earlier.files if earlier else []
    if earlier and earlier.format != format_name:
        raise refuse("it holds an export in another format")
    for name in sorted(name for name in entries if name not in ours and os.path.lexists(folder / name)):
        raise refuse(f"its {name} is not from an export")
    replaced = [folder.resolve() / name for name in ours]
    if replaced and any(source.resolve().is_relative_to(path) for source in inputs for path in replaced):
        raise refuse("it holds the input")
    if edited := edited_file(folder):
        raise refuse(f"{edited} has been edited since the last export, and would be lost")
