"""The table of all the bags that have been tracked into a folder.

People add columns and rows to it, and those stay. So the ledger's rule holds here row by row: cells are
replaced only while they say what this program wrote, which a hidden record and the receipts prove.
"""

from __future__ import annotations

import csv
import io
import json
import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from superellipse_tracker.errors import InputError, printable
from superellipse_tracker.io.outputs.files import replacing
from superellipse_tracker.io.outputs.ledger import read_record
from superellipse_tracker.text import UNREADABLE, decoded
from superellipse_tracker.tools.batch.jobs import Job
from superellipse_tracker.tools.batch.receipts import RECEIPT, Figures, read_receipt

Row = dict[str, Any]
SUMMARY, RECORD = "summary.csv", ".summary.json"
COLUMNS = ("bag", "folder", "status", "scans", "tracks", "moved", "dropped", "seconds", "warnings", "cause")
FORMULA_SIGNS = ("=", "+", "-", "@", "\t", "\r")  # a spreadsheet runs a cell that begins with one


def row_of(job: Job, status: str, figures: Figures) -> Row:
    return {"bag": str(job.arguments.bag), "folder": job.folder.name, "status": status, **figures}


class Summary:
    def __init__(self, folder: Path) -> None:
        """Before any bag is tracked, as that replaces its receipt."""
        self.path, self._record = folder / SUMMARY, folder / RECORD
        self._before = self._from_receipts()

    def update(self, rows: list[Row]) -> None:
        """Puts in these rows. Those of other bags stay while their receipt is there, or else the bag."""
        header, lines = self._read()
        places = [header.index(name) for name in COLUMNS]
        new, done = {row["folder"]: _cells(row) for row in rows}, self._from_receipts()
        proven = set(map(_gist, [*self._before.values(), *done.values(), *new.values()]))
        proven |= {_gist(_cells({"bag": r["bag"], "folder": r["folder"], "status": "not run"})) for r in rows}
        proven |= read_record(self._record).keys()
        missing, kept = {folder: cells for folder, cells in done.items() if folder not in new} | new, []
        for line in lines:
            ours = [line[place] for place in places]
            folder, is_proven = ours[1].removeprefix("./"), _gist(ours) in proven
            missing.pop(folder, None)
            if folder in new and not is_proven:
                raise self._refusal(f"its row of {printable(ours[0])} may have been edited")
            for place, cell in zip(places, new.get(folder, ours)):
                line[place] = cell
            is_pending = ours[2] in ("failed", "not run") and os.path.exists(ours[0])
            has_notes = any(cell for place, cell in enumerate(line) if place not in places)
            if folder in new or folder in done or is_pending or has_notes or not is_proven:
                kept.append(line)
        for cells in missing.values():
            by_place = dict(zip(places, cells))
            kept.append([by_place.get(place, "") for place in range(len(header))])
        self._write([header, *kept], proven & {_gist(line[place] for place in places) for line in kept})

    def _from_receipts(self) -> dict[str, list[str]]:
        folders = [path.parent for path in sorted(self.path.parent.glob(f"*/{RECEIPT}"))]
        return {
            folder.name: _cells(
                {"bag": receipt.bag, "folder": folder.name, "status": "done", **receipt.figures}
            )
            for folder in folders
            if (receipt := read_receipt(folder))
        }

    def _read(self) -> tuple[list[str], list[list[str]]]:
        """The header and the lines, all of one length; also as a spreadsheet saved them."""
        try:
            text = decoded(self.path.read_bytes())
            delimiter = max(",;\t", key=text.partition("\n")[0].count)
            table = list(csv.reader(io.StringIO(text, ""), delimiter=delimiter, strict=True))
        except FileNotFoundError:
            return list(COLUMNS), []
        except (OSError, csv.Error) as error:
            raise self._refusal(f"it cannot be read ({printable(str(error))})") from None
        if not table or not set(COLUMNS) <= set(table[0]):
            raise self._refusal("it lacks this program's columns, and may be yours")
        if UNREADABLE in text:
            raise self._refusal("it holds a letter of an unknown code page, which would be lost")
        width = max(map(len, table))
        header, *lines = (line + [""] * (width - len(line)) for line in table if any(line))
        return header, lines

    def _write(self, table: list[list[str]], gists: set[str]) -> None:
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(table)
        with replacing([self._record, self.path]) as (record, file):
            record.write(json.dumps(dict.fromkeys(sorted(gists), True)).encode())
            file.write(text.getvalue().encode())

    def _refusal(self, reason: str) -> InputError:
        return InputError(f"cannot write {self.path}: {reason}. Move it away, and run the same command again")


def _cells(row: Row) -> list[str]:
    texts = (str(row.get(name, "")).encode(errors="backslashreplace").decode() for name in COLUMNS)
    return [_inert(name, text) for name, text in zip(COLUMNS, texts)]


def _inert(column: str, text: str) -> str:
    if not text.lstrip(" ").startswith(FORMULA_SIGNS):
        return text
    return f"./{text}" if column == "folder" else f"'{text}"  # the first still leads to the folder


def _gist(cells: Iterable[str]) -> str:
    """What stays the same when a spreadsheet saves them, or a bag that is done is skipped."""
    texts = [cell.strip().removeprefix("'") for cell in cells]
    texts[2] = texts[2].replace("skipped", "done")
    return "\t".join(
        str(float(t.replace(",", "."))) if re.fullmatch(r"\d+([.,]\d+)?", t) else t for t in texts
    )
