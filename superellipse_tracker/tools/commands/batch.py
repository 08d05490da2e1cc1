"""`superellipse-tracker batch`."""

from __future__ import annotations

import os
import sys
from argparse import Namespace
from contextlib import closing
from pathlib import Path

from superellipse_tracker.errors import InputError, printable
from superellipse_tracker.io.exports.output import checked_wishes
from superellipse_tracker.io.map_file import read_map
from superellipse_tracker.io.outputs.drafts import sweep, writing
from superellipse_tracker.tools.batch import pools, receipts
from superellipse_tracker.tools.batch.jobs import Job, job_for
from superellipse_tracker.tools.batch.one_bag import SUFFIXES, Console
from superellipse_tracker.tools.batch.options import frame_options_of, map_file_of, mounts_of
from superellipse_tracker.tools.batch.search import bags_of
from superellipse_tracker.tools.batch.summary import Row, Summary, row_of


def run(arguments: Namespace) -> None:
    jobs, console = _jobs(arguments), Console()
    with writing(arguments.output_dir):
        arguments.output_dir.mkdir(parents=True, exist_ok=True)
    summary, rows = Summary(arguments.output_dir), {}
    for job in console.progress(jobs, "bags checked", len(jobs)):
        for name in ("", *job.outputs):
            sweep(job.folder / name)
        found = receipts.figures_of(job)
        rows[job.folder] = row_of(job, "skipped" if found else "not run", found or {})
    due = [job for job in jobs if rows[job.folder]["status"] == "not run"]
    if arguments.scheduler and due:
        finished = pools.on_cluster(due, arguments.scheduler, console.inform)
    else:
        finished = pools.locally(due, arguments.jobs or os.cpu_count() or 1)
    faults = []
    try:
        with closing(finished):
            for job, figures in console.progress(finished, "bags", len(due)):
                rows[job.folder] = row_of(job, "failed" if "cause" in figures else "done", figures)
    finally:
        try:
            summary.update(list(rows.values()))
        except InputError as error:
            faults.append(str(error))
    for row in rows.values():
        _print(row)
    if not faults:
        print(f"wrote {summary.path}")
    if failed := sum(row["status"] == "failed" for row in rows.values()):
        kept = [cause for row in rows.values() for cause in row.get("stopped", ())]
        faults.insert(0, f"{failed} of {len(rows)} bags failed" + "".join(f"; {c}" for c in kept[:1]))
    if faults:
        raise InputError("; ".join(faults))


def _print(row: Row) -> None:
    outcome = row.get("cause") or f"{row['scans']} scans, {row['tracks']} tracks, {row['moved']} moved"
    print(f"{row['status']:8}{printable(row['bag'])}: {outcome}", flush=True)
    for text in row.get("warned", ()):
        print(f"warning: {printable(row['bag'])}: {text}", file=sys.stderr)


def _jobs(arguments: Namespace) -> list[Job]:
    """Options that would fail for every bag fail here, once."""
    if arguments.jobs is not None and (arguments.jobs < 1 or arguments.scheduler):
        raise InputError("--jobs must be 1 or more, and has no meaning with --scheduler")
    names = [
        Path(f"tracks.{name.name.lstrip('.')}") if not name.suffix else name for name in arguments.output
    ]
    arguments.output = list(dict.fromkeys(names)) or [Path("tracks.csv")]
    for name in arguments.output:
        if name.suffix.lower() not in SUFFIXES or len(name.parts) > 1 or name.name == receipts.RECEIPT:
            raise InputError(f"--output is a bare name that ends in one of {', '.join(SUFFIXES)}; not {name}")
    for _, name in checked_wishes(arguments.export):
        if len(name.parts) != 1 or name.name in ("", "..", receipts.RECEIPT) or name in arguments.output:
            raise InputError(f"--export takes a bare name for a folder within each bag's; not {name}")
    mounts_of(arguments)
    frame_options_of(arguments)
    if map_file := map_file_of(arguments):
        read_map(map_file)
    if not (bags := bags_of(arguments.bags, arguments.output_dir)):
        raise InputError(f"there is no bag but the outputs in {arguments.output_dir}")
    return [job_for(bag, arguments) for bag in bags]
