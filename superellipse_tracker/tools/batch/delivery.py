"""Tracks one bag of a batch into a draft, and moves into its folder each output that costs no one a file."""

from __future__ import annotations

import os
import time
from argparse import Namespace
from collections.abc import Collection, Iterable
from pathlib import Path

from superellipse_tracker.errors import InputError, printable
from superellipse_tracker.io.outputs.drafts import draft_in, made, writing
from superellipse_tracker.io.outputs.files import Inputs
from superellipse_tracker.io.outputs.ledger import Digests, Ledger, digests_of, entry_of
from superellipse_tracker.tools.batch.inputs import inputs_of
from superellipse_tracker.tools.batch.jobs import Job
from superellipse_tracker.tools.batch.one_bag import Console, track_bag
from superellipse_tracker.tools.batch.receipts import (
    RECEIPT,
    Figures,
    current_outputs,
    read_receipt,
    write_receipt,
)

STOPPED = "so it is not written again until you move it away"


class Delivery:
    def __init__(self, job: Job) -> None:
        self._job, self._console, self._inputs = job, Console(), Inputs(inputs_of(job.arguments))
        self._ledger, self._earlier = Ledger(job.folder / RECEIPT), read_receipt(job.folder)
        if self._ledger.is_edited or (not self._earlier and os.path.lexists(job.folder / RECEIPT)):
            raise InputError(f"{job.folder / RECEIPT} is not as this program wrote it: move its folder away")

    def run(self) -> Figures:
        """The bag's figures; with a `cause` if an output was stopped."""
        job, figures = self._job, self._earlier.figures if self._earlier else {}
        due = set(job.outputs) - current_outputs(job, self._earlier, self._ledger)
        # A receipt without digests proves nothing, but the new outputs may yet turn out the same as the old.
        stopped = self._obstacles(due) if self._ledger.is_sealed or not self._earlier else {}
        if wanted := due - stopped.keys():
            with made(job.folder), draft_in(job.folder, job.folder) as draft:
                tracked = self._track(wanted, draft)
                stopped |= self._obstacles(wanted, fresh := digests_of(draft))
                if coming := {name: d for name, d in fresh.items() if entry_of(name) not in stopped}:
                    figures = self._move_in(draft, coming, tracked)
        causes = [f"{obstacle}, {STOPPED}" for obstacle in stopped.values()]
        return figures | ({"cause": "; ".join(causes), "stopped": causes} if causes else {})

    def _track(self, names: Collection[str], draft: Path) -> Figures:
        start, arguments = time.perf_counter(), Namespace(**vars(self._job.arguments))
        arguments.output = [draft / name for name in arguments.output if str(name) in names]
        arguments.export = [(kind, draft / name) for kind, name in arguments.export if str(name) in names]
        try:
            summary = track_bag(arguments, self._console)
        except InputError as error:  # the draft is gone by the time that anyone reads this
            raise InputError(str(error).replace(str(draft), str(self._job.folder))) from None
        return {
            "scans": summary.scans,
            **dict(zip(("tracks", "moved"), summary.table.counts)),
            "dropped": summary.drops,
            "seconds": round(time.perf_counter() - start, 1),
        }

    def _move_in(self, draft: Path, fresh: Digests, tracked: Figures) -> Figures:
        """Outputs of other tracks must not pass for these. They go, or else the receipt marks them."""
        job, ledger, coming = self._job, self._ledger, set(map(entry_of, fresh))
        present = set(os.listdir(job.folder))
        hidden = {name for name in present if name.startswith(".")} - ledger.entries  # drafts and the like
        outdated = others = present - hidden - coming - {RECEIPT}
        if self._earlier and self._earlier.fingerprint == job.fingerprint:
            outdated = others & self._earlier.outdated
        unwished = outdated - set(job.outputs)
        leaving = (unwished & ledger.entries) - self._obstacles(unwished & ledger.entries).keys()
        for name in sorted(unwished - leaving):
            self._console.warn(
                name, f"{printable(name)} is not of this run's tracks. It may be yours, and is kept"
            )
        figures = tracked | warning_figures(list(self._console.warnings.values()))
        staying = others - leaving
        kept = {name: digest for name, digest in ledger.digests.items() if entry_of(name) in staying}
        with writing(job.folder):
            write_receipt(draft, job, figures, outdated - leaving, kept | dict(fresh))
        ledger.replace(coming | leaving, draft)
        return figures

    def _obstacles(self, names: Iterable[str], fresh: Digests | None = None) -> dict[str, str]:
        found = {name: self._ledger.obstacle(name, self._inputs, fresh) for name in sorted(names)}
        return {name: obstacle for name, obstacle in found.items() if obstacle}


def warning_figures(texts: list[str]) -> Figures:
    """As the summary's one cell, and one by one."""
    return {"warnings": "; ".join(texts), "warned": texts}
