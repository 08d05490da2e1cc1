"""Output files that appear whole or not at all."""

from __future__ import annotations

import os
import secrets
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO

from superellipse_tracker.errors import InputError


@contextmanager
def replacing(paths: Sequence[Path], inputs: Sequence[Path] = ()) -> Iterator[list[BinaryIO]]:
    """Drafts beside the paths, which take their places only once all are complete."""
    targets = [path.resolve() for path in paths]
    for path, target in zip(paths, targets):
        if targets.count(target) > 1:
            raise InputError(f"{path} is given as an output twice")
        if target.exists() and not target.is_file():
            raise InputError(f"cannot write {path}: it is not a regular file")
        if target.exists() and any(source.exists() and target.samefile(source) for source in inputs):
            raise InputError(f"cannot write {path}: it is an input")
    drafts = [target.with_name(f".{secrets.token_hex(6)}.partial") for target in targets]
    with ExitStack() as cleanup:
        with ExitStack() as opened:
            files: list[BinaryIO] = []
            for path, draft in zip(paths, drafts):
                try:
                    files.append(opened.enter_context(draft.open("xb")))
                except OSError as error:
                    raise InputError(f"cannot write {path}: {error.strerror}") from None
                cleanup.callback(draft.unlink, missing_ok=True)
            yield files
        for draft, target in zip(drafts, targets):
            os.replace(draft, target)
