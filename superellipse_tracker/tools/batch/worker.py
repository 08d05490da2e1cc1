"""Runs one job in a process of its own, so that whatever ends it costs only that bag."""

from __future__ import annotations

import json
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress

from superellipse_tracker.errors import InputError
from superellipse_tracker.tools.batch.delivery import Delivery, warning_figures
from superellipse_tracker.tools.batch.jobs import Job
from superellipse_tracker.tools.batch.receipts import Figures

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# With this process's paths: `python -m` first looks in the working folder, which may be an unbuilt clone.
PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import main; sys.exit(main())"
RUNNING: set[subprocess.Popen] = set()
POLLING = 0.2  # s
WARNING = "warning: "  # as `Console` begins them
FIGURES = "figures: "  # before those of a job that has ended by itself


def run_job(job: Job, is_wanted: Callable[[], bool]) -> Figures:
    """Its figures, or the `cause` of its failure. The process stops once its input is closed."""
    with tempfile.TemporaryFile() as log:
        with subprocess.Popen(
            [sys.executable, "-c", PROGRAM, *sys.path],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=log,
            env=os.environ | ONE_THREAD,
        ) as process:
            RUNNING.add(process)
            assert process.stdin
            with suppress(BrokenPipeError):  # it has ended, and its exit status says how
                process.stdin.write(pickle.dumps(job))
            while process.returncode is None and is_wanted():
                with suppress(subprocess.TimeoutExpired):
                    process.wait(POLLING)
        RUNNING.discard(process)
        log.seek(0)
        lines = log.read().decode(errors="replace").strip().splitlines()
    for line in lines if not process.returncode else ():
        if line.startswith(FIGURES):
            return json.loads(line.removeprefix(FIGURES))
    if process.returncode < 0:
        lines.append(f"its process was killed by {signal.Signals(-process.returncode).name}")
    warned = [line.removeprefix(WARNING) for line in lines if line.startswith(WARNING)]
    return {"cause": (lines or ["no output was written"])[-1], **warning_figures(warned)}


def main() -> int:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that drafts are removed
    job: Job = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_stop_when_abandoned, daemon=True).start()
    try:
        figures = Delivery(job).run()
    except (InputError, OSError, MemoryError) as error:
        print(" ".join(str(error).split()) or "out of memory", file=sys.stderr)
        return 2
    print(FIGURES + json.dumps(figures), file=sys.stderr)
    return 0


def _stop_when_abandoned() -> None:
    """The input also closes when whatever started this process dies."""
    os.read(sys.stdin.fileno(), 1)
    os.kill(os.getpid(), signal.SIGTERM)
