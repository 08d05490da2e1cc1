"""The cases of ../shared/suite.py, tracked in this process and scored by that."""

from __future__ import annotations

import importlib
import io
import sys
import tempfile
from contextlib import redirect_stderr, redirect_stdout
from functools import partial
from pathlib import Path
from types import ModuleType

from benchmarks.data import command_line, shared
from superellipse_tracker import cli

WORK = Path(tempfile.gettempdir()) / "superellipse-suite"  # the suite's own, so that each is built once


def folder_of(case: str, seed: int) -> Path:
    """A case is a name, and any further options of `track`."""
    suite = _suite()
    scenes = suite.situations.cases() | suite.street_life.cases()
    WORK.mkdir(exist_ok=True)
    return suite.folder_of(case.split()[0], seed, WORK, partial(shared, "recordings"), scenes)


def figures_of(case: str, seed: int) -> dict[str, float]:
    suite, folder, options = _suite(), folder_of(case, seed), case.split()[1:]
    with tempfile.TemporaryDirectory() as scratch, io.StringIO() as log:
        tracks = Path(scratch) / "tracks.csv"
        with redirect_stdout(log), redirect_stderr(log):
            failed = cli.main(
                [*command_line(folder), *options, f"--param=filter.seed={seed}", f"--output={tracks}"]
            )
        if failed:
            raise RuntimeError(log.getvalue())
        return suite.score(folder, tracks) | suite.details(folder, tracks) | suite.sanity(folder, tracks)


def _suite() -> ModuleType:
    if (home := str(shared("suite.py").parent)) not in sys.path:
        sys.path.append(home)
    return importlib.import_module("suite")
