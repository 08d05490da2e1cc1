"""`superellipse-tracker experiments`."""

from __future__ import annotations

from argparse import Namespace

from superellipse_tracker.config import Config
from superellipse_tracker.errors import InputError
from superellipse_tracker.presets import parse_assignments
from superellipse_tracker.tools.evaluation.experiments import report

MOST_RUNS = 1000


def run(arguments: Namespace) -> None:
    if not 1 <= arguments.runs <= MOST_RUNS:
        raise InputError(f"--runs must be 1 to {MOST_RUNS}, not {arguments.runs}")
    config = Config().updated({"filter.kind": arguments.filter, **parse_assignments(arguments.param)})
    for line in report(config, arguments.runs):
        print(line, flush=True)
