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
    modules = (
        suite().situations,
        suite().street_life,
        suite().field_cases,
        suite().people_cases,
        suite().places,
    )
    scenes = {name: scene for module in modules for name, scene in module.cases().items()}
    WORK.mkdir(exist_ok=True)
    return suite().folder_of(case.split()[0], seed, WORK, partial(shared, "recordings"), scenes)


def figures_of(case: str, seed: int) -> dict[str, float]:
    folder, options = folder_of(case, seed), case.split()[1:]
    with tempfile.TemporaryDirectory() as scratch, io.StringIO() as log:
        tracks = Path(scratch) / "tracks.csv"
        with redirect_stdout(log), redirect_stderr(log):
            failed = cli.main(
                [*command_line(folder), *options, f"--param=filter.seed={seed}", f"--output={tracks}"]
            )
        if failed:
            raise RuntimeError(log.getvalue())
        scorers = suite().score, suite().details, suite().sanity, suite().objects
        return {name: value for scorer in scorers for name, value in scorer(folder, tracks).items()}


def suite() -> ModuleType:
    if (home := str(shared("suite.py").parent)) not in sys.path:
        sys.path.append(home)
    return importlib.import_module("suite")
