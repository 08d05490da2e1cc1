"""In a folder that is written again, only what this program wrote, and is unchanged, is replaced or removed.

The folder's record, a JSON file, lists the SHA-256 of each such file. Sizes and times prove nothing.
An entry is a file or a folder directly within it.
"""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any

from superellipse_tracker.io.outputs.drafts import writing
from superellipse_tracker.io.outputs.files import Inputs
from superellipse_tracker.text import decoded

Digests = Mapping[str, str]  # by the path within the folder
DIGESTS, SEAL = "sha256", "seal"  # keys of a record; the second is the digest of the rest of it
BLOCK = 2**20  # bytes


def read_record(path: Path) -> dict[str, Any]:
    """Empty if there is none that can be read."""
    with suppress(OSError, ValueError, RecursionError):
        if isinstance(content := json.loads(decoded(path.read_bytes())), dict):
            return content
    return {}


def write_record(path: Path, facts: Mapping[str, Any], digests: Digests) -> None:
    content = {**facts, DIGESTS: digests}
    path.write_text(json.dumps(content | {SEAL: _seal(content)}, indent=2) + "\n")


def digests_of(draft: Path) -> dict[str, str]:
    files = sorted(path for path in draft.rglob("*") if path.is_file())
    return {path.relative_to(draft).as_posix(): _digest(path) for path in files}


def entry_of(name: str) -> str:
    return name.partition("/")[0]


class Ledger:
    """What a folder's record proves.

    Attributes:
        is_sealed: Whether the record is as it was written. Those before version 0.3 have no digests.
        is_edited: Whether it had a seal, and has changed since.
    """

    def __init__(self, record: Path) -> None:
        self.folder, self._record, content = record.parent, record, read_record(record)
        seal = content.pop(SEAL, None)
        self.is_sealed = seal == _seal(content)
        self.is_edited = not self.is_sealed and (seal is not None or DIGESTS in content)
        self.digests: dict[str, str] = content[DIGESTS] if self.is_sealed else {}

    @property
    def entries(self) -> set[str]:
        return set(map(entry_of, self.digests))

    def is_whole(self, entry: str) -> bool:
        """Whether all that was written of it is there, unchanged."""
        names = [name for name in self.digests if entry_of(name) == entry]
        return bool(names) and all(_digest(self.folder / name) == self.digests[name] for name in names)

    def obstacle(self, entry: str, inputs: Inputs, fresh: Digests | None = None) -> str:
        """Why it must stay, by the name of a file; empty if it may go.

        A file that equals its `fresh` replacement loses nothing, whoever wrote it.
        """
        for name in self._files(entry, fresh or {}):
            path = self.folder / name
            if path in inputs:
                return f"{path} is an input"
            if _digest(path) not in (self.digests.get(name), (fresh or {}).get(name)):
                if name in self.digests:
                    return f"{path} has been edited"
                return f"{path} may be yours, as no checksum shows that this program wrote it so"
        return ""

    def replace(self, entries: Collection[str], draft: Path) -> None:
        """Removes these entries, which have no obstacle, and moves in the draft's record and its own of them.

        At each moment the record covers every file of ours, so the run after a crash can go on.
        """
        fresh = Ledger(draft / self._record.name).digests
        with writing(self.folder):
            for name in [name for entry in entries for name in self._files(entry, fresh)]:
                (self.folder / name).unlink()
            for name in sorted(_folders(self.digests), reverse=True):
                with suppress(OSError):  # it holds more
                    (self.folder / name).rmdir()
            os.replace(draft / self._record.name, self._record)
            for name in (name for name in fresh if entry_of(name) in entries):
                (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
                os.replace(draft / name, self.folder / name)

    def _files(self, entry: str, fresh: Digests) -> Iterator[str]:
        """Those that would go with it. A folder of scans or labels goes whole, but for what is hidden.

        One that holds further folders is where other tools keep their own files, which stay.
        """
        names = {*self.digests, *fresh}
        folders = _folders(names)
        shared, pending = _folders(folders), [entry]
        while pending:
            path = self.folder / (name := pending.pop())
            if path.is_dir() and not path.is_symlink():
                children = (f"{name}/{c}" for c in sorted(os.listdir(path), reverse=True) if c[0] != ".")
                pending += [c for c in children if name not in shared or c in names or c in folders]
            elif os.path.lexists(path):
                yield name


def _folders(names: Collection[str]) -> set[str]:
    direct = {name.rpartition("/")[0] for name in names}
    return {str(above) for name in direct for above in PurePosixPath(name, "_").parents} - {"."}


def _digest(path: Path) -> str:
    """Empty for a link, and for whatever is no file."""
    if path.is_symlink() or not path.is_file():
        return ""
    digest = hashlib.sha256()
    with path.open("rb") as file:
        for block in iter(partial(file.read, BLOCK), b""):
            digest.update(block)
    return digest.hexdigest()


def _seal(content: Mapping[str, Any]) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()
