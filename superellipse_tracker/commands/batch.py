"""`superellipse-tracker batch`."""

from __future__ import annotations

import csv
import io
import os
from argparse import Namespace
from pathlib import Path
from typing import Any

from superellipse_tracker.batch import pools
from superellipse_tracker.batch.jobs import RECEIPT, Job, bags_in, job_for
from superellipse_tracker.commands.track import SUFFIXES, Console, mounts_of
from superellipse_tracker.errors import InputError, printable
from superellipse_tracker.replay.outputs.files import replacing

SUMMARY = "summary.csv"
COLUMNS = ("bag", "folder", "status", "scans", "tracks", "moved", "dropped", "seconds", "warnings", "cause")


def run(arguments: Namespace) -> None:
    jobs, console = _jobs(arguments), Console()
    rows = {job.folder: _row(job, "not run", {}) for job in jobs}
    rows |= {job.folder: _row(job, "skipped", figures) for job in jobs if (figures := job.receipt())}
    due = [job for job in jobs if rows[job.folder]["status"] == "not run"]
    arguments.output_dir.mkdir(parents=True, exist_ok=True)
    cores = arguments.jobs or os.cpu_count() or 1
    finished = (
        pools.on_cluster(due, arguments.scheduler)
        if arguments.scheduler and due
        else pools.locally(due, cores)
    )
    try:
        for job, figures in console.progress(finished, "bags", len(due)):
            rows[job.folder] = _row(job, "failed" if "cause" in figures else "done", figures)
    finally:
        _write(arguments.output_dir / SUMMARY, list(rows.values()))
    for row in rows.values():
        outcome = row.get("cause") or f"{row['scans']} scans, {row['tracks']} tracks, {row['moved']} moved"
        print(f"{row['status']:8}{printable(row['bag'])}: {outcome}")
    print(f"wrote {arguments.output_dir / SUMMARY}")
    if failed := sum(row["status"] == "failed" for row in rows.values()):
        raise InputError(f"{failed} of {len(rows)} bags failed")


def _jobs(arguments: Namespace) -> list[Job]:
    """Options that would fail for every bag fail here, once."""
    if arguments.jobs is not None and (arguments.jobs < 1 or arguments.scheduler):
        raise InputError("--jobs must be 1 or more, and has no meaning with --scheduler")
    names = [
        Path(f"tracks.{name.name.lstrip('.')}") if not name.suffix else name for name in arguments.output
    ]
    arguments.output = list(dict.fromkeys(names)) or [Path("tracks.csv")]
    for name in arguments.output:
        if name.suffix.lower() not in SUFFIXES or len(name.parts) > 1 or name.name == RECEIPT:
            raise InputError(f"--output is a bare name that ends in one of {', '.join(SUFFIXES)}; not {name}")
    mounts_of(arguments)
    bags = [
        bag
        for path in arguments.bags
        for bag in list(bags_in(path, arguments.output_dir.resolve())) or [path]
    ]
    return list({job.folder: job for job in (job_for(bag, arguments) for bag in bags)}.values())


def _row(job: Job, status: str, figures: dict[str, Any]) -> dict[str, Any]:
    return {"bag": str(job.arguments.bag), "folder": job.folder.name, "status": status, **figures}


def _write(path: Path, rows: list[dict[str, Any]]) -> None:
    text = io.StringIO()
    writer = csv.DictWriter(text, COLUMNS, extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    with replacing([path]) as (file,):
        file.write(text.getvalue().encode(errors="backslashreplace"))
