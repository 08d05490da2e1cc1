"""Where jobs run. Each function gives them back as they finish, and stops them when it is closed."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Generator, Sequence
from concurrent import futures
from typing import Any

from superellipse_tracker.errors import InputError, printable
from superellipse_tracker.tools.batch import worker
from superellipse_tracker.tools.batch.jobs import Job
from superellipse_tracker.tools.batch.receipts import Figures

Finished = Generator[tuple[Job, Figures], None, None]
PATIENCE = 20  # s for a scheduler to answer, and for a cluster to replace its last worker


def locally(jobs: Sequence[Job], count: int) -> Finished:
    pool, closed = futures.ThreadPoolExecutor(count), threading.Event()
    try:
        pending = {pool.submit(worker.run_job, job, lambda: not closed.is_set()): job for job in jobs}
        for future in futures.as_completed(pending):
            yield pending[future], _figures(future)
    finally:
        closed.set()
        pool.shutdown(cancel_futures=True)


def on_cluster(jobs: Sequence[Job], address: str, inform: Callable[[str], None]) -> Finished:
    """Dask gives a dead worker's job to another. The first worker may wait in a queue for any time."""
    with _connect(address) as client:
        pending = {client.submit(_run_while_wanted, job, pure=False): job for job in jobs}
        staffed, said = None, False  # when the cluster last had a worker; whether the wait has been told of
        while pending:
            done = [future for future in pending if future.done()]
            workers = _workers(client, address)  # first, since a dead scheduler's futures are all done
            yield from ((pending.pop(future), _figures(future)) for future in done)
            if workers:
                staffed = time.monotonic()
            elif staffed is None and not said:
                inform(f"waiting for the first worker at {printable(address)}; Ctrl-C gives up")
                said = True
            elif staffed is not None and time.monotonic() - staffed > PATIENCE:
                yield from ((job, {"cause": "the cluster has no worker left"}) for job in pending.values())
                return
            time.sleep(worker.POLLING)


def _connect(address: str) -> Any:
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install '.[cluster]' in the tracker's clone") from None
    try:
        return distributed.Client(address, timeout=PATIENCE, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"no Dask scheduler answers at {printable(address)}: {printable(str(error))}"
        ) from None


def _workers(client: Any, address: str) -> int:
    try:
        if client.status == "running":
            return len(client.nthreads(callback_timeout=PATIENCE))
    except Exception:  # a connection that is lost fails in many ways
        pass
    raise InputError(
        f"the Dask scheduler at {printable(address)} is gone; the same command goes on with the bags left"
    )


def _run_while_wanted(job: Job) -> Figures:
    """Dask cannot stop a task that runs. It only marks it, once its client has let go of it or died."""
    import distributed

    host = distributed.get_worker()
    task = host.state.tasks[host.get_current_task()]
    ending = distributed.Status.closing, distributed.Status.closed
    return worker.run_job(job, lambda: task.state != "cancelled" and host.status not in ending)


def _figures(future: Any) -> Figures:
    try:
        return future.result()
    except (Exception, futures.CancelledError) as error:  # such as Dask's KilledWorker
        return {"cause": f"{type(error).__name__}: {printable(str(error))}"}
