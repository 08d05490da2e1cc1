"""Output files that appear whole or not at all, and never in the place of an input."""

from __future__ import annotations

import io
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

from superellipse_tracker.errors import InputError
from superellipse_tracker.io.outputs.drafts import draft_in, writing


class Inputs:
    """The files that a run reads, under whatever name or link."""

    def __init__(self, paths: Iterable[Path] = ()) -> None:
        self._identities = set(map(_identity, paths)) - {None}

    def __contains__(self, path: Path) -> bool:
        return _identity(path) in self._identities


def _identity(path: Path) -> tuple[int, int] | None:
    with suppress(OSError):
        facts = path.stat()
        return facts.st_dev, facts.st_ino
    return None


class _Draft(io.FileIO):
    def __init__(self, draft: Path, purpose: Path) -> None:
        self._purpose = purpose
        with writing(purpose):
            super().__init__(draft, "xb")

    def write(self, data: Any) -> int:
        with writing(self._purpose):
            return super().write(data)

    def close(self) -> None:
        with writing(self._purpose):  # a network's file system reports a full disk only now
            super().close()


@contextmanager
def replacing(paths: Sequence[Path], inputs: Inputs | None = None) -> Iterator[list[BinaryIO]]:
    """Drafts beside the paths, which take their places only once all are complete."""
    targets = [path.resolve() for path in paths]
    for path, target in zip(paths, targets):
        if targets.count(target) > 1:
            raise InputError(f"{path} is given as an output twice")
        with writing(path):
            if target.exists() and not target.is_file():
                raise InputError(f"cannot write {path}: it is not a regular file")
        if inputs and target in inputs:
            raise InputError(f"cannot write {path}: it is an input")
    with ExitStack() as cleanup:
        drafts = [
            cleanup.enter_context(draft_in(target.parent, path)) / target.name
            for path, target in zip(paths, targets)
        ]
        with ExitStack() as opened:
            yield [opened.enter_context(io.BufferedWriter(_Draft(*both))) for both in zip(drafts, paths)]
        for path, draft, target in zip(paths, drafts, targets):
            with writing(path):
                os.replace(draft, target)
