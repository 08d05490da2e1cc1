"""One frame's points, by column. The libraries load slowly, so each is imported when its format is met."""

from __future__ import annotations

import io
import re
import warnings
from pathlib import Path

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.errors import InputError, printable
from superellipse_tracker.scan import MAX_COORDINATE, check_point_count
from superellipse_tracker.sensing import rotations

Columns = dict[str, Array]
BARE_COLUMNS = ("x", "y", "z", "intensity")  # of a file that names none; what follows differs by data set
LONGEST_HEADER = 4096  # bytes
LARGEST_FRAME = 2**30
GARBLED = 0.05  # share of coordinates beyond any frame of reference; random bytes give over a third


def read_frame(path: Path, floats: int) -> Columns:
    """`floats` make a point of a .bin file."""
    try:
        if not 0 < (size := path.stat().st_size) <= LARGEST_FRAME:
            raise InputError("it is too large for one scan" if size else "it is empty")
        read = {".pcd": _pcd, ".ply": _ply, ".npy": _npy}.get(path.suffix.lower())
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # NumPy's, of text that turns out too short below
            columns = _named(read(path) if read else _bin(path, floats))
        _check(columns)
    except Exception as error:  # each library has its own ways to fail on damaged bytes
        raise InputError(f"cannot read {path}: {_reason(error, path)}") from None
    return columns


def viewpoint_of(path: Path) -> Array | None:
    """The sensor's pose among the points of a .pcd file. None if its header gives none that can be read."""
    try:
        with path.open("rb") as file:
            line = re.search(rb"^VIEWPOINT(.*)", file.read(LONGEST_HEADER), re.MULTILINE)
        x, y, z, w, *axis = values = np.array(line[1].split() if line else [], float)
    except (OSError, ValueError):
        return None
    if len(values) == 7 and (np.abs(values) < MAX_COORDINATE).all() and values[3:].any():
        return rotations.matrix(np.array([x, y, z, *axis, w]))
    return None


def _pcd(path: Path) -> Columns:
    from pypcd4 import PointCloud

    data = path.read_bytes().removeprefix(b"\xef\xbb\xbf")
    if not (end := re.search(rb"^DATA +(\w+).*\n?", data[:LONGEST_HEADER], re.MULTILINE)):
        raise InputError("it has no PCD header")
    if end[1] == b"ascii":  # PCL takes any blanks between the numbers, and pypcd4 a single space
        data = b"\n".join(b" ".join(line.split()) for line in data.splitlines() if line.strip()) + b"\n"
    if stated := re.search(rb"^POINTS +(\d+)", data[:LONGEST_HEADER], re.MULTILINE):
        check_point_count(int(stated[1]))
    cloud = PointCloud.from_fileobj(io.BytesIO(data))  # type: ignore[arg-type]
    return _whole(_by_name(np.atleast_1d(cloud.pc_data)), cloud.metadata.points)


def _ply(path: Path) -> Columns:
    from trimesh.exchange.ply import load_ply

    top, end, body = path.read_bytes().partition(b"end_header")
    top = re.sub(rb"element \w+ 0\s*\n(?!property)", b"", top)  # PCL's faces, which trimesh refuses
    vertex = load_ply(io.BytesIO(top + end + body), skip_materials=True)["metadata"]["_ply_raw"]["vertex"]
    if not vertex["length"]:
        return dict.fromkeys("xyz", np.zeros(0, np.float32))
    data = vertex["data"]  # a text file gives a dictionary
    columns = {name: np.ravel(data[name]) for name in data} if isinstance(data, dict) else _by_name(data)
    return _whole(columns, vertex["length"])


def _npy(path: Path) -> Columns:
    table = np.load(path, allow_pickle=False)
    if table.dtype.names:
        return _by_name(table.ravel())
    if table.ndim != 2 or table.shape[1] < 3:
        raise InputError(f"its shape is {table.shape}, and not a row for each point")
    return dict(zip(BARE_COLUMNS, table.T))


def _bin(path: Path, floats: int) -> Columns:
    if (size := path.stat().st_size) % (4 * floats):
        raise InputError(f"its {size:,} bytes are no whole number of points of {floats} floats")
    return dict(zip(BARE_COLUMNS, np.fromfile(path, "<f4").reshape(-1, floats).T))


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
