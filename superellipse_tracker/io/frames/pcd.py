"""PCD files. pypcd4 decodes them, once their header is checked and put as it expects."""

from __future__ import annotations

import io
import math
import re
from contextlib import suppress
from pathlib import Path

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.errors import InputError
from superellipse_tracker.scan import MAX_COORDINATE, check_point_count
from superellipse_tracker.sensors import rotations

Header = dict[str, list[str]]
LONGEST_HEADER = 4096  # bytes
MOST_VALUES = 4096  # of a point; PCL's longest descriptor has 1,980
BEST_COMPRESSION = 100  # LZF stays below it


def read_pcd(path: Path) -> tuple[Array, int]:
    """Its records, and how many its header states."""
    from pypcd4 import PointCloud  # it loads slowly

    header, body = _split(path.read_bytes())
    names, encoding = header["FIELDS"], header["DATA"][0].lower()
    sizes, counts = (list(map(int, header.get(key, "1" * len(names)))) for key in ("SIZE", "COUNT"))
    stated = header.get("POINTS") or [*header["WIDTH"], *header.get("HEIGHT", ())]
    check_point_count(points := math.prod(map(int, stated)))
    if not len(names) == len(sizes) == len(counts) == len(header["TYPE"]) or min(counts) < 0:
        raise InputError("its header does not give each field a SIZE, a TYPE and a COUNT")
    if sum(counts) > MOST_VALUES:
        raise InputError(
            f"its header's COUNT gives a point {sum(counts):,} values; the limit is {MOST_VALUES:,}"
        )

    if encoding == "ascii":  # PCL takes any blanks between the numbers, and pypcd4 a single space
        body = b"".join(b" ".join(line.split()) + b"\n" for line in body.splitlines() if line.strip())
        widths, held = [1] * len(sizes), len(body[: body.find(b"\n")].split()) * points
    else:
        widths, held = sizes, len(body) if encoding == "binary" else int.from_bytes(body[4:8], "little")
    # PCL reads nothing for a COUNT of 0, but some programs write one value.
    if points * int(np.dot(widths, ones := [count or 1 for count in counts])) == held:
        counts = ones
    if points * int(np.dot(widths, counts)) > held or (points and held > BEST_COMPRESSION * len(body)):
        raise InputError(f"it is cut off: its header says {points:,} points of {sum(counts):,} values")

    fields = [field for field in zip(names, sizes, map(str.upper, header["TYPE"]), counts) if field[3]]
    lines = [" ".join(map(str, line)) for line in zip(("FIELDS", "SIZE", "TYPE", "COUNT"), *fields)]
    top = "\n".join([*lines, f"WIDTH {points}", f"POINTS {points}", f"DATA {encoding}", ""])
    cloud = PointCloud.from_fileobj(io.BytesIO(top.encode() + body))  # type: ignore[arg-type]
    return np.atleast_1d(cloud.pc_data), points


def viewpoint_of(path: Path) -> Array | None:
    """The sensor's pose. None if the header gives none that can be read."""
    with suppress(OSError, ValueError, KeyError), path.open("rb") as file:
        x, y, z, w, *axis = values = np.array(_split(file.read(LONGEST_HEADER))[0]["VIEWPOINT"], float)
        if len(values) == 7 and (np.abs(values) < MAX_COORDINATE).all() and values[3:].any():
            return rotations.matrix(np.array([x, y, z, *axis, w]))
    return None


def _split(data: bytes) -> tuple[Header, bytes]:
    if not (
        end := re.search(rb"^[ \t]*DATA[ \t]+\w.*\n?", data[:LONGEST_HEADER], re.MULTILINE | re.IGNORECASE)
    ):
        raise InputError("it has no PCD header")
    lines = map(str.split, data[: end.end()].decode("utf-8-sig", "replace").splitlines())
    header = {words[0].upper(): words[1:] for words in lines if len(words) > 1}
    if lacking := [key for key in ("FIELDS", "SIZE", "TYPE") if key not in header]:
        raise InputError(f"its header has no {lacking[0]}")
    return header, data[end.end() :]
