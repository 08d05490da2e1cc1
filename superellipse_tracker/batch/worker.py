"""Runs one job in a process of its own, so that whatever ends it costs only that bag."""

from __future__ import annotations

import json
import os
import pickle
import signal
import subprocess
import sys
import time
from typing import Any

from superellipse_tracker.batch.jobs import RECEIPT, Job
from superellipse_tracker.commands.track import Console, track_bag
from superellipse_tracker.errors import InputError
from superellipse_tracker.replay.outputs.files import replacing

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
RUNNING: set[subprocess.Popen] = set()


def run_job(job: Job) -> dict[str, Any]:
    """Its figures, or the `cause` of its failure."""
    command = [sys.executable, "-m", __name__]
    pipe = subprocess.PIPE
    with subprocess.Popen(
        command, stdin=pipe, stdout=pipe, stderr=pipe, env=os.environ | ONE_THREAD
    ) as process:
        RUNNING.add(process)
        log = process.communicate(pickle.dumps(job))[1].decode(errors="replace")
        RUNNING.discard(process)
    if process.returncode < 0:
        return {"cause": f"its process was killed by {signal.Signals(-process.returncode).name}"}
    receipt = None if process.returncode else job.receipt()
    return receipt or {"cause": (log.strip().splitlines() or ["no output was written"])[-1]}


def main() -> int:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that drafts are removed
    job: Job = pickle.load(sys.stdin.buffer)
    start, console = time.perf_counter(), Console()
    try:
        job.folder.mkdir(parents=True, exist_ok=True)
        for stale in (job.folder / RECEIPT, *job.folder.glob(".*.partial")):
            stale.unlink(missing_ok=True)
        summary = track_bag(job.arguments, console)
        figures = {
            "scans": summary.scans,
            **dict(zip(("tracks", "moved"), summary.table.counts)),
            "dropped": summary.drops,
            "seconds": round(time.perf_counter() - start, 1),
            "warnings": "; ".join(console.warnings.values()),
        }
        with replacing([job.folder / RECEIPT]) as (file,):
            file.write(
                json.dumps(
                    {"bag": str(job.arguments.bag), "for": job.signature(), "figures": figures}
                ).encode()
            )
    except (InputError, OSError) as error:
        print(" ".join(str(error).split()), file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
