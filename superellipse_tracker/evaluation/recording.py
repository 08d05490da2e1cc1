"""A recording's folder: truth.csv, scans.csv and recording.json beside a bag."""

from __future__ import annotations

import csv
import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.errors import InputError, printable
from superellipse_tracker.scan import SECOND
from superellipse_tracker.track import Track

Rows = dict[str, Array]  # by column
SHAPE = ("x", "y", "yaw", "length", "width", "exponent")
TRACK_COLUMNS = ("stamp", "id", *SHAPE, "vx", "vy", "moving")
TRUTH_COLUMNS = ("stamp", "id", *SHAPE, "vx", "vy", "points")
SCAN_COLUMNS = ("stamp", "x", "y", "yaw")
RULES = ("gate", "min_speed", "min_points", "max_range", "half_fov")
UTF16_MARKS = (b"\xff\xfe", b"\xfe\xff")
FLAGS = {"true": "1", "false": "0"}


@dataclass(frozen=True)
class Recording:
    truth: Rows
    scans: Rows
    rules: dict[str, float]

    @classmethod
    def read(cls, folder: Path) -> Recording:
        path = folder / "recording.json"
        try:
            scoring = json.loads(path.read_bytes())["scoring"]
            rules = {name: float(scoring[name]) for name in RULES}
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None
        except (ValueError, KeyError, TypeError):
            raise InputError(f"{path} must be JSON with 'scoring' numbers for {', '.join(RULES)}") from None
        scans = read_csv(folder / "scans.csv", SCAN_COLUMNS)
        if not len(scans["stamp"]):
            raise InputError(f"{folder / 'scans.csv'} lists no scan")
        return cls(read_csv(folder / "truth.csv", TRUTH_COLUMNS), scans, rules)


def as_rows(values: Sequence[Sequence[float]], columns: Sequence[str]) -> Rows:
    return dict(zip(columns, np.array(values, float).reshape(-1, len(columns)).T))


def rows_of(scans: Iterable[tuple[int, list[Track]]]) -> Rows:
    """From each scan's stamp and tracks."""
    values = [
        [stamp / SECOND, *(getattr(track, name) for name in TRACK_COLUMNS[1:])]
        for stamp, tracks in scans
        for track in tracks
    ]
    return as_rows(values, TRACK_COLUMNS)


def read_csv(path: Path, columns: Sequence[str]) -> Rows:
    try:
        data = path.read_bytes()
        lines = data.decode("utf-16" if data[:2] in UTF16_MARKS else "utf-8-sig").splitlines() or [""]
        reader = csv.reader(lines, delimiter=max(",;\t", key=lines[0].count), strict=True)
        header = [name.strip().lower() for name in next(reader)]
        if unclear := [name for name in columns if header.count(name) != 1]:
            raise InputError(f"{path}: line 1 must name each of these columns once: {', '.join(unclear)}")
        values = []
        for row in (row for row in reader if "".join(row).strip()):
            where = f"{path}, line {reader.line_num}"
            if len(row) != len(header):
                raise InputError(f"{where}: {len(row)} values for {len(header)} columns")
            values.append([_number(row[header.index(name)], name, where) for name in columns])
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (UnicodeError, csv.Error) as error:
        raise InputError(f"{path} is not a CSV file in UTF-8: {error}") from None
    return as_rows(values, columns)


def _number(text: str, column: str, where: str) -> float:
    try:
        value = float(FLAGS.get(text.strip().lower(), text))
    except ValueError:
        value = math.nan
    if not (value > 0 if column == "exponent" else math.isfinite(value)):
        raise InputError(f"{where}: '{printable(text)}' is no usable {column}")
    return value
