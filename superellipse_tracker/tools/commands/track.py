"""`superellipse-tracker track`."""

from __future__ import annotations

import time
from argparse import Namespace

from superellipse_tracker.tools.batch.one_bag import Console, track_bag


def run(arguments: Namespace) -> None:
    start, summary = time.perf_counter(), track_bag(arguments, Console())
    spent = time.perf_counter() - start
    if not (arguments.output or arguments.export):
        print(summary.table.text())
    print(f"{summary.scans} scans of {summary.topic} in {spent:.1f} s: {summary.table.summary()}")
    if summary.drops:
        print(f"scans dropped: {summary.drops}")
    for path in (*arguments.output, *(folder for _, folder in arguments.export)):
        print(f"wrote {path}")
