"""The table of all the bags that have been tracked into a folder."""

from __future__ import annotations

import csv
import io
import os
from pathlib import Path
from typing import Any

from superellipse_tracker.batch import receipts
from superellipse_tracker.batch.jobs import Job
from superellipse_tracker.replay.outputs.files import replacing
from superellipse_tracker.text import decoded

Row = dict[str, Any]
SUMMARY = "summary.csv"
COLUMNS = ("bag", "folder", "status", "scans", "tracks", "moved", "dropped", "seconds", "warnings", "cause")
FORMULA_SIGNS = ("=", "+", "-", "@", "\t", "\r")  # a spreadsheet runs a cell that begins with one


def row_of(job: Job, status: str, figures: receipts.Figures) -> Row:
    return {"bag": str(job.arguments.bag), "folder": job.folder.name, "status": status, **figures}


def update(output_dir: Path, rows: list[Row]) -> None:
    """Writes these rows, after those of other bags from earlier runs."""
    folders = {row["folder"] for row in rows}
    earlier = [row for folder, row in _earlier_rows(output_dir).items() if folder not in folders]
    text = io.StringIO()
    writer = csv.DictWriter(text, COLUMNS, extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    writer.writerows({name: _inert(name, row.get(name)) for name in COLUMNS} for row in [*earlier, *rows])
    with replacing([output_dir / SUMMARY]) as (file,):
        file.write(text.getvalue().encode(errors="backslashreplace"))


def _earlier_rows(output_dir: Path) -> dict[str, Row]:
    """Receipts tell of the bags that are done. Of the others the summary does, while the bag is there."""
    rows = {
        row["folder"].removeprefix("./"): row
        for row in _read(output_dir / SUMMARY)
        if row.get("folder") and row.get("status") in ("failed", "not run") and os.path.exists(row["bag"])
    }
    for path in sorted(output_dir.glob(f"*/{receipts.RECEIPT}")):
        if receipt := receipts.read(path):
            folder = path.parent.name
            rows.setdefault(
                folder, {"bag": receipt.bag, "folder": folder, "status": "done", **receipt.figures}
            )
    return rows


def _read(path: Path) -> list[Row]:
    """Also as a spreadsheet saved it."""
    try:
        text = decoded(path.read_bytes())
        delimiter = max(",;\t", key=text.partition("\n")[0].count)
        return [row for row in csv.DictReader(io.StringIO(text, None), delimiter=delimiter) if row.get("bag")]
    except (FileNotFoundError, csv.Error):
        return []


def _inert(column: str, value: Any) -> Any:
    if not isinstance(value, str) or not value.lstrip(" ").startswith(FORMULA_SIGNS):
        return value
    return f"./{value}" if column == "folder" else f"'{value}"  # the first still leads to the folder
