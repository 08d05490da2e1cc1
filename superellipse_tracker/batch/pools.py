"""Where jobs run. Each function gives them back as they finish, with their figures."""

from __future__ import annotations

import asyncio
import time
from collections.abc import Iterator, Sequence
from concurrent import futures
from typing import Any

from superellipse_tracker.batch import worker
from superellipse_tracker.batch.jobs import Job
from superellipse_tracker.errors import InputError, printable

Finished = Iterator[tuple[Job, dict[str, Any]]]
PATIENCE = 20  # s for a scheduler to answer, and to have a worker


def locally(jobs: Sequence[Job], count: int) -> Finished:
    pool = futures.ThreadPoolExecutor(count)
    try:
        pending = {pool.submit(worker.run_job, job): job for job in jobs}
        for future in futures.as_completed(pending):
            yield pending[future], _figures(future)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for process in list(worker.RUNNING):
            process.terminate()


def on_cluster(jobs: Sequence[Job], address: str) -> Finished:
    """Dask gives a dead worker's job to another."""
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'superellipse-tracker[cluster]'") from None
    try:
        client = distributed.Client(address, timeout=PATIENCE, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"no Dask scheduler answers at {printable(address)}: {printable(str(error))}"
        ) from None
    with client:
        pending = {client.submit(worker.run_job, job, pure=False): job for job in jobs}
        while pending:
            done = [future for future in pending if future.done()]
            yield from ((pending.pop(future), _figures(future)) for future in done)
            try:
                if pending and not done:
                    client.wait_for_workers(1, timeout=PATIENCE)
                    time.sleep(0.1)
            except (OSError, TimeoutError, asyncio.TimeoutError):
                yield from ((job, {"cause": "the cluster has no worker left"}) for job in pending.values())
                return


def _figures(future: Any) -> dict[str, Any]:
    try:
        return future.result()
    except (Exception, futures.CancelledError) as error:  # such as Dask's KilledWorker
        return {"cause": f"{type(error).__name__}: {printable(str(error))}"}
