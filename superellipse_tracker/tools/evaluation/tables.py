"""CSV files, as this program writes them and as spreadsheets save them."""

from __future__ import annotations

import csv
import math
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.errors import InputError, printable
from superellipse_tracker.text import decoded

Rows = dict[str, Array]  # by column
DELIMITERS = ",;\t|"
TITLE_LINES = 50  # the most that may stand above the header
FLAGS = {"true": "1", "false": "0"}
TEXT_COLUMNS = ("class",)


def read_csv(path: Path, columns: Sequence[str], optional: Sequence[str] = ()) -> Rows:
    """All of `columns`, and those of `optional` that the file has."""
    try:
        lines = decoded(path.read_bytes()).splitlines() or [""]
        start, delimiter, header = _find_header(lines, columns)
        if unclear := [name for name in columns if header.count(name) != 1]:
            raise InputError(
                f"{path}: line {start + 1} must name each of these columns once: {', '.join(unclear)}"
            )
        places = {name: header.index(name) for name in (*columns, *optional) if name in header}
        values: dict[str, list[float | str]] = {name: [] for name in places}
        reader = csv.reader(lines[start + 1 :], delimiter=delimiter, strict=True, skipinitialspace=True)
        for row in (row for row in reader if "".join(row).strip()):
            where = f"{path}, line {start + 1 + reader.line_num}"
            if len(row) < len(header) or "".join(row[len(header) :]).strip():
                raise InputError(f"{where}: {len(row)} values for {len(header)} columns")
            for name, place in places.items():
                text = row[place].strip().lower()
                values[name].append(text if name in TEXT_COLUMNS else _number(text, name, where))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except csv.Error as error:
        raise InputError(f"{path} is not a CSV file: {error}") from None
    return {name: np.array(cells, str if name in TEXT_COLUMNS else float) for name, cells in values.items()}


def _find_header(lines: list[str], columns: Sequence[str]) -> tuple[int, str, list[str]]:
    """The first of the lines that name the most columns: its index, its delimiter and its names."""
    declared = re.fullmatch(r'"?sep=(.)"?', lines[0].strip(" "), re.IGNORECASE)
    candidates = [
        (index, delimiter, [name.strip().lower() for name in cells])
        for index, line in enumerate(lines[:TITLE_LINES])
        for delimiter in (declared[1] if declared else DELIMITERS)
        for cells in csv.reader([line], delimiter=delimiter, skipinitialspace=True)
    ]
    index, delimiter, names = max(candidates, key=lambda found: len(set(found[2]) & set(columns)))
    while names and not names[-1]:
        names.pop()
    return index, delimiter, names


def _number(text: str, column: str, where: str) -> float:
    """A lone comma is the decimal mark. Digits grouped in thousands are refused, not guessed at."""
    try:
        value = float(FLAGS.get(text, text).replace(",", ".").replace("\u2212", "-"))
    except ValueError:
        value = math.nan
    if not (value > 0 if column == "exponent" else math.isfinite(value)):
        raise InputError(f"{where}: '{printable(text)}' is no usable {column}")
    return value


def take(rows: Rows, which: Array) -> Rows:
    return {name: column[which] for name, column in rows.items()}


def vectors(rows: Rows, x: str = "x", y: str = "y") -> Array:
    return rows[x] + 1j * rows[y]
