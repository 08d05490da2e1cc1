"""The frames' stamps in ns, from a file of them or from their names."""

from __future__ import annotations

import re
from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise
from pathlib import Path
from statistics import median

from superellipse_tracker.errors import InputError
from superellipse_tracker.replay.frames.rows import rows_of
from superellipse_tracker.scan import SECOND

UNITS = (SECOND, 10**6, 10**3, 1)  # ns
EPOCH = (9 * 10**8 * SECOND, 2**31 * SECOND)  # what a computer's clock says: from 1998 to ROS's last stamp
LONGEST_PERIOD = 4 * SECOND  # no Lidar is slower, so a longer step is in a smaller unit
HOUR = 3600 * SECOND
LONGEST_COUNT = 5000  # between the numbers of two frames; a larger step is microseconds
LAST_NUMBER = re.compile(r"(?:(\d+)([._]))?(\d+)\D*$", re.ASCII)


def in_nanoseconds(values: Sequence[Decimal]) -> list[int]:
    """Their size tells seconds, milliseconds, microseconds and nanoseconds apart; or else their steps do."""
    unit = _epoch_unit(values)
    if unit is None:
        step, are_whole = _usual_step(values), all(value == int(value) for value in values)
        unit = next((u for u in UNITS if step * u <= LONGEST_PERIOD), 1) if are_whole else SECOND
    return [int((value * unit).to_integral_value()) for value in values]


def stamps_in(path: Path) -> list[int]:
    """A line holds a stamp, or seconds and nanoseconds. It may also hold the frame's number or name."""
    rows = list(rows_of(path))
    columns = list(zip(*(row.values for row in rows)))
    if len(columns) == 1 and len(rows) > 2:
        columns = _undone_comma(columns[0])
    if len(columns) > 1:
        columns = [column for column in columns if not _counts_up(column)] or columns[-1:]
    if len(columns) == 2 and all(value == int(value) and 0 <= value < SECOND for value in columns[1]):
        columns = [tuple(seconds + rest / SECOND for seconds, rest in zip(*columns))]
    if len(columns) != 1:
        raise InputError(f"{path} has {len(rows[0].values)} numbers a line: give one stamp a line")
    return checked(in_nanoseconds(columns[0]), [row.line for row in rows], path)


def checked(stamps: list[int], lines: Sequence[int], path: Path) -> list[int]:
    """A late or repeated stamp costs its frame later on, as in a bag. Many of them are the file's fault."""
    for line, stamp in zip(lines, stamps):
        if not 0 <= stamp < EPOCH[1]:
            raise InputError(f"{path}, line {line}: {stamp / SECOND:g} s is no stamp")
    stuck = [line for line, (before, stamp) in zip(lines[1:], pairwise(stamps)) if stamp <= before]
    if len(stuck) > max(len(stamps) / 4, 1):
        raise InputError(
            f"{path}, line {stuck[0]}: the stamp does not rise, nor do {len(stuck) - 1} more. "
            "A spreadsheet may have rounded them"
        )
    return stamps


def stamps_from_names(paths: Sequence[Path]) -> list[int] | None:
    """None where the names only count the frames."""
    numbers = [LAST_NUMBER.search(path.stem) for path in paths]
    parts = [number.groups("") for number in numbers if number]
    if len(parts) < len(paths):
        return None
    lasts = [Decimal(last) for _, _, last in parts]
    firsts = [Decimal(first or 0) for first, _, _ in parts]
    if _epoch_unit(firsts) == SECOND and max(lasts) < SECOND and all(mark for _, mark, _ in parts):
        stamps = _with_fractions(parts)
    elif _epoch_unit(lasts) and min(lasts) >= SECOND:
        stamps = in_nanoseconds(lasts)
    elif any(mark == "." for _, mark, _ in parts):  # such as 0.9, 1 and 1.1
        stamps = _with_fractions([part if part[1] == "." else (part[2], ".", "0") for part in parts])
    elif _usual_step(lasts) > LONGEST_COUNT:
        stamps = in_nanoseconds(lasts)
    else:
        return None
    are_stamps = len(set(stamps)) == len(stamps) and max(stamps) < EPOCH[1]
    return stamps if are_stamps and (len(stamps) == 1 or _usual_step(stamps) > SECOND / 1000) else None


def _with_fractions(parts: Sequence[tuple[str, ...]]) -> list[int]:
    """Some savers leave out the leading zeros of the nanoseconds. The right reading has the evener steps."""
    readings = [in_nanoseconds([Decimal(f"{first}.{last}") for first, _, last in parts])]
    if max(len(last) for _, _, last in parts) == 9:
        readings.append([int(first) * SECOND + int(last) for first, _, last in parts])
    return min(readings, key=lambda stamps: sum((b - a) ** 2 for a, b in pairwise(sorted(stamps))))


def _undone_comma(column: tuple[Decimal, ...]) -> list[tuple[Decimal, ...]]:
    """`7,700` may be a frame's number and its stamp, rather than a number with a decimal comma."""
    texts = [f"{value:f}".partition(".") for value in column]
    numbers, stamps = (tuple(Decimal(text[side] or 0) for text in texts) for side in (0, 2))
    rise = all(later > earlier for earlier, later in pairwise(stamps))
    is_a_fraction = len({len(text[2]) for text in texts}) == 1 and len(texts[0][2]) <= 9
    return [stamps] if _counts_up(numbers) and rise and not is_a_fraction else [column]


def _counts_up(column: Sequence[Decimal]) -> bool:
    return column[0] == int(column[0]) and all(b - a == 1 for a, b in pairwise(column))


def _epoch_unit(values: Sequence[Decimal]) -> int | None:
    """The one in which they are dates. A simulation's first seconds in ns are as large, but far apart."""
    middle, step = median(values), _usual_step(values)
    return next((u for u in UNITS if EPOCH[0] <= middle * u < EPOCH[1] and step * u < HOUR), None)


def _usual_step(values: Sequence[Decimal] | Sequence[int]) -> float:
    return median([float(b - a) for a, b in pairwise(sorted(map(Decimal, values)))] or [0.0])
