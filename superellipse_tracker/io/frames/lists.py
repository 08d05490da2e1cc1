"""Which frame each line of a file of stamps or poses is for: by its name, number, time or place."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise
from pathlib import Path, PureWindowsPath

from superellipse_tracker.errors import InputError, printable
from superellipse_tracker.io.frames.names import Names
from superellipse_tracker.io.frames.rows import Table
from superellipse_tracker.io.frames.stamps import (
    EPOCH,
    SHORTEST_PERIOD,
    UNITS,
    epoch_unit,
    in_nanoseconds,
    unit_of,
    usual_step,
    with_fractions,
)
from superellipse_tracker.io.frames.titles import NUMBER, STAMP
from superellipse_tracker.scan import JUMP_BACK, SECOND

COUNTING_STEP = 4  # whole numbers no further apart count frames, and are no seconds
OTHERWISE = 'Name the unit in a title, such as "time [s]", or give --rate HZ'


@dataclass
class FrameList:
    path: Path
    lines: list[int]
    names: list[str] | None = None
    numbers: list[int] | None = None
    times: Sequence[Decimal] | None = None
    unit: int | None = None  # of those, in ns, where it is stated
    may_be_seconds: bool = False  # the numbers, which stand where stamps should

    def rows_for(self, names: Names, what: str) -> list[int]:
        """Each frame's. `what` the lines hold is for the error."""
        frames, numbers = names.frames, names.numbers
        rows = {name: row for row, name in enumerate(self.names or ())}
        if any(frame.stem in rows for frame in frames):  # with none, the frames have been renamed since
            for frame in (frame for frame in frames if frame.stem not in rows):
                raise InputError(f"{self.path} has no line for {printable(frame.name)}")
            return [rows[frame.stem] for frame in frames]
        if numbers and self.numbers and set(numbers) <= set(self.numbers):
            places = {number: row for row, number in enumerate(self.numbers)}
            return [places[number] for number in numbers]
        if len(self.lines) == len(frames):
            return list(range(len(frames)))
        if numbers and len(self.lines) == numbers[-1] - numbers[0] + 1:  # frames have been taken out since
            return [number - numbers[0] for number in numbers]
        remedy = ". To do without it, give --rate HZ" if what == "stamps" else ""
        raise InputError(
            f"{self.path} has {len(self.lines)} {what}, but there are {len(frames)} frames, "
            f"{printable(frames[0].name)} to {printable(frames[-1].name)}: it needs a line for each{remedy}"
        )

    def stamps(self) -> list[int]:
        """Each line's."""
        if self.times is None:
            raise InputError(
                f"the numbers in {self.path} may be seconds, or only count the frames. {OTHERWISE}"
            )
        if not (unit := self.unit or unit_of(self.times)):
            step = usual_step(self.times)
            raise InputError(
                f"the stamps in {self.path} step by {step:g}, which leaves their unit open. {OTHERWISE}"
            )
        stamps = in_nanoseconds(self.times, unit)
        for line, stamp in zip(self.lines, stamps):
            if not 0 <= stamp < EPOCH[1]:
                raise InputError(f"{self.path}, line {line}: {Decimal(stamp) / SECOND:.6g} s is no stamp")
        return stamps

    def stamps_of(self, rows: list[int]) -> list[int]:
        """As the frames' own. A late or repeated one costs its frame, as in a bag; many are a fault."""
        every = self.stamps()
        stamps = [every[row] for row in rows]
        steps = {self.lines[row]: b - a for row, (a, b) in zip(rows[1:], pairwise(stamps))}
        if len(stuck := [line for line, step in steps.items() if step <= 0]) > max(len(stamps) / 4, 1):
            raise InputError(
                f"{self.path}, line {stuck[0]}: the stamp does not rise, nor do {len(stuck) - 1} more. "
                "A spreadsheet may have rounded them"
            )
        for line in (line for line in stuck if steps[line] < -JUMP_BACK and not self.unit):
            raise InputError(
                f"{self.path}, line {line}: the stamp falls back by {-steps[line] / SECOND:g} s. {OTHERWISE}"
            )
        if steps and usual_step(stamps) < SHORTEST_PERIOD and not self.unit:
            raise InputError(
                f"by {self.path}, frames are {usual_step(stamps) / SECOND:g} s apart. {OTHERWISE}"
            )
        return stamps


def frame_list(table: Table, columns: Sequence[int], names: Names) -> FrameList:
    """`columns` are those that hold no pose and no name. Titles narrow them down."""
    found, timed, counted = FrameList(table.path, table.lines), _timed(table), table.titled(NUMBER)
    if table.names is not None:  # a path from Windows splits at either slash
        found.names = [PureWindowsPath(text).stem for text in table.texts(table.names)]
    numbers = list(filter(_are_whole, map(table.decimals, counted)))
    if stated := _in_stated_unit(table, timed):
        found.times, found.unit = stated
    else:
        values = [table.decimals(at) for at in timed[:1] or columns if at not in counted]
        values = _undone_comma(values[0]) if table.width == len(values) == 1 and not timed else values
        counts = [column for column in values if _counts(column, names)]
        found.times = _as_one([column for column in values if column not in counts], table.path)
        found.may_be_seconds, numbers = bool(counts), numbers + counts
    found.numbers = list(map(int, numbers[0])) if numbers else None
    return found


def _timed(table: Table) -> list[int]:
    """A message's stamp comes before the time at which it was recorded."""
    timed = table.titled(STAMP)
    return [at for at in timed if "stamp" in table.titles[at].text.lower()] or timed


def _in_stated_unit(table: Table, timed: list[int]) -> tuple[list[Decimal], int] | None:
    """Of one column, or of seconds with their fraction in the next."""
    units = [UNITS.get(table.titles[at].unit) for at in timed]
    if len(timed) == 2 and units[0] in (None, SECOND) and (small := units[1]) and small < SECOND:
        seconds, parts = map(table.decimals, timed)
        if max(parts) * small < SECOND:
            return [whole + part * small / SECOND for whole, part in zip(seconds, parts)], SECOND
    return (table.decimals(timed[0]), units[0]) if timed and units[0] else None


def _as_one(columns: list[list[Decimal]], path: Path) -> list[Decimal] | None:
    """Two of whole numbers are seconds and their fraction."""
    if len(columns) == 2 and all(map(_are_whole, columns)) and all(0 <= part < SECOND for part in columns[1]):
        return with_fractions(*(list(map(int, column)) for column in columns))
    if len(columns) > 1:
        raise InputError(
            f"{path} has {len(columns)} numbers a line that may be stamps: give one, or title it"
        )
    return columns[0] if columns else None


def _are_whole(column: Sequence[Decimal]) -> bool:
    return all(value == value.to_integral_value() for value in column)


def _counts(column: Sequence[Decimal], names: Names) -> bool:
    """As KISS-ICP's 0, 1, 2 do, which stand where a stamp should."""
    if len(column) < 2 or not _are_whole(column) or len(set(column)) < len(column):
        return False
    is_of_the_names = names.numbers is not None and list(column) == names.numbers
    return is_of_the_names or (usual_step(column) <= COUNTING_STEP and not epoch_unit(column))


def _undone_comma(column: list[Decimal]) -> list[list[Decimal]]:
    """`7,700` may be a frame's number and its stamp, rather than a number with a decimal comma."""
    texts = [f"{value:f}".partition(".") for value in column]
    numbers, stamps = ([Decimal(text[side] or 0) for text in texts] for side in (0, 2))
    rise = all(later > earlier for earlier, later in pairwise(stamps))
    is_a_fraction = len({len(text[2]) for text in texts}) == 1 and len(texts[0][2]) <= 9
    is_counted = len(column) > 2 and all(b - a == 1 for a, b in pairwise(numbers))
    return [numbers, stamps] if is_counted and rise and not is_a_fraction else [column]
