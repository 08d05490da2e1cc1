"""One frame's points, by column. The libraries load slowly, so each is imported when its format is met."""

from __future__ import annotations

import io
import re
import warnings
from pathlib import Path

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.errors import InputError, printable
from superellipse_tracker.io.frames.bare import WIDTHS, Layout, are_measures
from superellipse_tracker.io.frames.pcd import read_pcd
from superellipse_tracker.scan import MAX_COORDINATE, check_point_count

Columns = dict[str, Array]
BARE_COLUMNS = ("x", "y", "z", "intensity")  # of a file that names none; what follows differs by data set
KITTI = Layout(16)
FEW_COLUMNS, MOST_COLUMNS = range(3, 9), 64  # of a point in an array; a range image has more each way
LARGEST_FRAME = 2**30
GARBLED = 0.05  # share of coordinates beyond any frame of reference; random bytes give over a third


def read_frame(path: Path, layout: Layout = KITTI) -> Columns:
    """`layout` is that of a .bin file."""
    try:
        if not 0 < (size := path.stat().st_size) <= LARGEST_FRAME:
            raise InputError("it is too large for one scan" if size else "it is empty")
        read = {".pcd": _pcd, ".ply": _ply, ".npy": _npy}.get(path.suffix.lower())
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # NumPy's, of text that turns out too short below
            columns = _named(read(path) if read else _bin(path, layout))
        _check(columns)
    except Exception as error:  # each library has its own ways to fail on damaged bytes
        raise InputError(f"cannot read {path}: {_reason(error, path)}") from None
    return columns


def _pcd(path: Path) -> Columns:
    records, stated = read_pcd(path)
    return _whole(_by_name(records), stated)


def _ply(path: Path) -> Columns:
    from trimesh.exchange.ply import load_ply

    top, end, body = path.read_bytes().partition(b"end_header")
    top = re.sub(rb"element \w+ 0\s*\n(?!property)", b"", top)  # PCL's faces, which trimesh refuses
    for name, count in re.findall(rb"element +(\w+) +(\d+)", top):
        if int(count) > len(body):
            raise InputError(f"it is cut off: its header says {int(count):,} of {name.decode()}")
    vertex = load_ply(io.BytesIO(top + end + body), skip_materials=True)["metadata"]["_ply_raw"]["vertex"]
    if not vertex["length"]:
        return dict.fromkeys("xyz", np.zeros(0, np.float32))
    data = vertex["data"]  # a text file gives a dictionary
    columns = {name: np.ravel(data[name]) for name in data} if isinstance(data, dict) else _by_name(data)
    return _whole(columns, vertex["length"])


def _npy(path: Path) -> Columns:
    table = np.array(np.load(path, "r", allow_pickle=False))  # mapping it holds the header to the file's size
    if table.dtype.names:
        return _by_name(table.ravel())
    if table.ndim in (2, 3):
        first, last = table.shape[0], table.shape[-1]
        if first in FEW_COLUMNS and (last > WIDTHS[-1] or not last):  # a row for each of x, y, z and so on
            return dict(zip(BARE_COLUMNS, table.reshape(first, table.size // first)))
        if last in WIDTHS or (table.ndim == 2 and 3 <= last < first and last <= MOST_COLUMNS):
            return dict(zip(BARE_COLUMNS, table.reshape(-1, last).T))
    raise InputError(f"its shape is {table.shape}, and has no row or column of x, y and z for each point")


def _bin(path: Path, layout: Layout) -> Columns:
    if len(data := path.read_bytes()) % layout.size:
        raise InputError(f"its {len(data):,} bytes are no whole number of points of {layout}")
    columns = dict(zip(BARE_COLUMNS, layout.table(data).T))
    if layout.size % 4 and "intensity" in columns and not are_measures(columns["intensity"]):
        del columns["intensity"]  # those bytes are something else
    return columns


def _by_name(records: Array) -> Columns:
    return {name: records[name] for name in records.dtype.names or () if records[name].ndim == 1}


def _whole(columns: Columns, stated: int) -> Columns:
    for count in {len(column) for column in columns.values()} - {stated}:
        raise InputError(f"it holds {count:,} points, and its header says {stated:,}")
    return columns


def _named(columns: Columns) -> Columns:
    """As drivers name them: without CloudCompare's prefix, PCL's padding, or a field's further values."""
    named: Columns = {}
    for name, column in columns.items():
        plain = name.lower().removeprefix("scalar_").removesuffix("__0000")
        if re.fullmatch(r"[a-z]\w*", plain) and "__" not in plain and column.dtype.kind in "fiu":
            named.setdefault(plain, column)
    return named


def _check(columns: Columns) -> None:
    if "x" not in columns or "y" not in columns:
        raise InputError(f"it has no x and y; its fields: {printable(', '.join(columns))}")
    check_point_count(len(columns["x"]))
    with np.errstate(invalid="ignore"):
        wild = np.isfinite(columns["x"]) & (np.abs(columns["x"]) > MAX_COORDINATE)
    if np.count_nonzero(wild) > GARBLED * len(wild):
        raise InputError("its numbers are no coordinates")


def _reason(error: Exception, path: Path) -> str:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, OSError) and error.strerror:
        return error.strerror
    detail = printable(" ".join(str(error).split()) or type(error).__name__)
    return f"it is cut off, or no valid {path.suffix.lower()} file ({detail})"
