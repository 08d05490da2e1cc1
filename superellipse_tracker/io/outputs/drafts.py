"""Hidden folders in which outputs are made. A killed run leaves its own, and the next run there sweeps it."""

from __future__ import annotations

import fcntl
import os
import re
import secrets
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from superellipse_tracker.errors import InputError

DRAFT = re.compile(r"\.[0-9a-f]{12}\.partial")
LOCK = ".lock"  # within a draft. The system lets go of it however its process ends


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """The system's errors of a full disk and the like name no file."""
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None


@contextmanager
def draft_in(folder: Path, purpose: Path) -> Iterator[Path]:
    """An empty folder, which goes with all that is left in it. Errors name `purpose`."""
    sweep(folder)
    with ExitStack() as cleanup:
        with writing(purpose):
            while not (draft := _new_draft(folder, cleanup)):
                pass
        yield draft


def _new_draft(folder: Path, cleanup: ExitStack) -> Path | None:
    """None if another run has swept it before it was held."""
    (home := folder / f".{secrets.token_hex(6)}.partial").mkdir(0o700)
    cleanup.callback(shutil.rmtree, home, ignore_errors=True)
    with suppress(FileNotFoundError):
        lock = cleanup.enter_context((home / LOCK).open("ab"))
        with suppress(OSError):  # where the file system has no locks, nothing is swept either
            fcntl.flock(lock, fcntl.LOCK_EX)
        (home / "draft").mkdir()
        return home / "draft"
    return None


@contextmanager
def made(folder: Path) -> Iterator[None]:
    """The folder with its parents. Those that are new and stay empty go again."""
    new = [path for path in (folder, *folder.parents) if not path.exists()]
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
    try:
        yield
    finally:
        with suppress(OSError):
            for path in new:
                path.rmdir()


def sweep(folder: Path) -> None:
    """Removes this user's drafts that no running process holds."""
    with suppress(OSError):
        for name in filter(DRAFT.fullmatch, os.listdir(folder)):
            with suppress(OSError):  # it is held
                if (folder / name).lstat().st_uid == os.geteuid():
                    _remove_unless_held(folder / name)


def _remove_unless_held(draft: Path) -> None:
    if draft.is_symlink() or not draft.is_dir():
        draft.unlink()
        return
    with (draft / LOCK).open("ab") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        shutil.rmtree(draft)
