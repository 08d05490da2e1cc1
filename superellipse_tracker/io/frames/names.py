"""What the numbers in the frames' names say: their order, and their stamps or their count."""

from __future__ import annotations

import re
from calendar import timegm
from collections.abc import Iterator, Sequence
from datetime import datetime
from decimal import Decimal
from itertools import groupby, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from superellipse_tracker.io.frames.listing import several_series
from superellipse_tracker.io.frames.stamps import (
    EPOCH,
    SHORTEST_PERIOD,
    USUAL_PERIODS,
    epoch_unit,
    in_nanoseconds,
    steps_of,
    unit_of,
    usual_step,
    with_fractions,
)
from superellipse_tracker.scan import SECOND

DAY = 86_400  # s
MOST_SENSORS = 8  # a number that takes turns among more values is a count that wraps around
LONGEST_COUNT = 5000  # between the numbers of two frames; a larger step is microseconds
UNEVEN = 3  # the longer steps of a clock are less than this many of its shorter ones
DATED, CLOCK, BARE = range(3)  # how plainly a form is a time
WIDTHS = {  # of their runs of digits. Milli-, micro- or nanoseconds may follow the seconds without a mark
    DATED: re.compile(r"( 4 2 2| 8)( 2 2 2| 6| 9| 12| 15)| 14| 17| 20| 23"),
    CLOCK: re.compile(r" 2 2 2| 6| 9| 12| 15"),
}


class Names(NamedTuple):
    frames: list[Path]  # in order
    stamps: list[int] | None = None
    numbers: list[int] | None = None  # where they count
    needs_rate: bool = False  # they hold a clock's seconds, so the usual rate is no fair guess


class _Field(NamedTuple):
    """One run of digits, in every name."""

    mark: str  # what stands before it
    digits: Sequence[str]
    values: list[int]
    varies: bool


class _Seconds(NamedTuple):
    """A reading of some fields in a row, up to the seconds."""

    form: int
    values: list[int]
    end: int  # the first field after them
    rest: Sequence[str]  # digits that follow without a mark


class _Reading(NamedTuple):
    form: int
    has_fraction: bool
    stamps: list[int]
    fields: range  # that it takes


def read_names(frames: list[Path]) -> Names:
    """`frames` are in natural order. Those of two sensors, or of two runs, are refused."""
    fields = _fields(frames)
    varying = [field for field in fields if field.varies]
    if best := min(
        _readings(fields), key=lambda r: (r.form, not r.has_fraction, _roughness(r.stamps)), default=None
    ):
        if len(varying) == 1 and _may_count(varying[0].values, best.stamps):
            return Names(frames, numbers=varying[0].values, needs_rate=varying[0].values[0] > 1)
        order = sorted(range(len(frames)), key=best.stamps.__getitem__)
        _refuse_turns(frames, order, [field for at, field in enumerate(fields) if at not in best.fields])
        before = [[field.values[index] for field in fields[: best.fields.start]] for index in order]
        if best.form == BARE and before != sorted(
            before
        ):  # they are the seconds of some clock that rolls over
            return Names(frames, needs_rate=True)
        return Names([frames[index] for index in order], sorted(best.stamps))
    if rising := [field for field in varying if all(a < b for a, b in pairwise(field.values))]:
        _refuse_turns(frames, range(len(frames)), varying)
        return Names(frames, numbers=min(rising, key=lambda field: usual_step(field.values)).values)
    if len(varying) < 2 or _counts_in_each_second(varying[-1], fields):
        return Names(frames, needs_rate=len(varying) > 1)
    coarsest = min(varying, key=lambda field: len(set(field.values)))
    raise several_series(_first_of_each(frames, coarsest.values))


def _counts_in_each_second(last: _Field, fields: list[_Field]) -> bool:
    """As in 12-30-59_7."""
    end = next(at for at, field in enumerate(fields) if field is last)
    clocks = [s for start in range(end) for s in _seconds(fields, start) if s.form != BARE and s.end == end]
    return any(usual_step(list(set(s.values))) == 1 for s in clocks) and not re.search("[A-Za-z]", last.mark)


def _fields(frames: list[Path]) -> list[_Field]:
    stems = [path.stem for path in frames]
    if any(re.search(r"\d\.\d+\D*$", stem) for stem in stems):  # such as 0.9, 1 and 1.1
        stems = [re.sub(r"(?<![\d.])\d+(?=\D*$)", r"\g<0>.0", stem) for stem in stems]
    parts = [re.findall(r"([^0-9]*)([0-9]+)", stem) for stem in stems]
    if len({re.sub(r"[\W\d_]", "", stem) for stem in stems}) > 1:
        return []  # they are no series
    if len(set(counts := list(map(len, parts)))) > 1:  # as with a copy, "000012 (1).pcd"
        raise several_series(_first_of_each(frames, counts))
    fields = []
    for marks, digits in (zip(*column) for column in zip(*parts)):
        values = list(map(int, digits))
        fields.append(_Field(marks[0], digits, values, len(set(values)) > 1))
    return fields


def _readings(fields: list[_Field]) -> Iterator[_Reading]:
    """Each way to read the names as a Lidar's stamps."""
    for start in range(len(fields)):
        for seconds in _seconds(fields, start):
            for values, end in _completions(seconds, fields):
                form = DATED if epoch_unit(values) else seconds.form
                unit = unit_of(values) if seconds.form == BARE else SECOND
                if unit and _are_a_lidars(stamps := in_nanoseconds(values, unit), form):
                    yield _Reading(form, end > seconds.end or any(seconds.rest), stamps, range(start, end))


def _are_a_lidars(stamps: list[int], form: int) -> bool:
    if len(set(stamps)) < len(stamps) or max(stamps) >= EPOCH[1]:
        return False
    if len(stamps) == 1:
        return form == DATED
    return SHORTEST_PERIOD <= usual_step(stamps) <= (USUAL_PERIODS[1] if form == BARE else EPOCH[1])


def _seconds(fields: list[_Field], start: int) -> Iterator[_Seconds]:
    """As they stand; as a date with its time, in UTC; and as a time of day."""
    yield _Seconds(BARE, fields[start].values, start + 1, ())
    for form, length in ((DATED, 14), (CLOCK, 6)):
        end, texts, widths = start, [""] * len(fields[start].digits), ""
        while end < len(fields) and len(texts[0]) < length:
            texts = [text + digits.zfill(2) for text, digits in zip(texts, fields[end].digits)]
            widths, end = f"{widths} {len(fields[end].digits[0].zfill(2))}", end + 1
        if not WIDTHS[form].fullmatch(widths):
            continue
        try:
            values = [_moment(text[:length].rjust(14, "_")) for text in texts]
        except ValueError:
            continue
        if form == CLOCK and max(values) - min(values) > DAY / 2:  # past midnight
            values = [value + DAY * (value < DAY / 2) for value in values]
        rest = [text[length:] for text in texts]
        if any(rest) and all(digits.startswith("000") for digits in fields[end - 1].digits):
            continue  # those zeros pad a count
        yield _Seconds(BARE if form == CLOCK and end == start + 1 else form, values, end, rest)


def _moment(text: str) -> int:
    """Of YYYYMMDDhhmmss, or of a time alone."""
    day = (1970, 1, 1) if text[0] == "_" else (int(text[:4]), int(text[4:6]), int(text[6:8]))
    if text[0] != "_" and not text.startswith("20"):
        raise ValueError(text)
    return timegm(datetime(*day, int(text[8:10]), int(text[10:12]), int(text[12:])).timetuple())


def _completions(seconds: _Seconds, fields: list[_Field]) -> Iterator[tuple[list[Decimal], int]]:
    """With what follows as their fraction, and without; each with the first field after it."""
    wholes, end = list(map(Decimal, seconds.values)), seconds.end
    is_plain = seconds.form != BARE or bool(epoch_unit(wholes))
    if any(seconds.rest):
        yield [whole + Decimal(f"0.{rest}") for whole, rest in zip(wholes, seconds.rest)], end
        return
    if is_plain or usual_step(wholes) > LONGEST_COUNT:
        yield wholes, end
    if end == len(fields) or not re.fullmatch(r"[^A-Za-z]+|s[_-]?", (after := fields[end]).mark):
        return
    widths = set(map(len, after.digits))
    if after.mark not in ".," and len(wholes) > 1 and not _is_a_fraction(after, len(set(wholes)), is_plain):
        return
    readings = [[whole + Decimal(f"0.{digits}") for whole, digits in zip(wholes, after.digits)]]
    if len(widths) > 1 and max(widths) in (3, 6, 9):  # some savers leave out the leading zeros
        readings.append(with_fractions(seconds.values, after.values))
    for values in readings:
        shorter, longer = np.percentile(steps_of(values) or [0], [25, 75])
        if is_plain or after.mark in ".," or longer <= UNEVEN * shorter:
            yield values, end + 1


def _is_a_fraction(field: _Field, seconds: int, is_plain: bool) -> bool:
    """After another mark than a point it may be a count, and the `seconds`, so many, a sensor's number."""
    values, width = field.values, max(map(len, field.digits))
    if usual_step(list(set(values))) <= 1 and max(values) - min(values) < 2 * len(values):
        return False
    if seconds == 1:
        return is_plain and width in (3, 6, 9)
    return width <= 9 and (is_plain or seconds < len(values))


def _may_count(values: list[int], stamps: list[int]) -> bool:
    """As in 20240501_000012, whose end is as good a count as a time until a minute is full."""
    are_alike = [step * SECOND for step in steps_of(values)] == steps_of(stamps)
    return are_alike and not epoch_unit(list(map(Decimal, values)))


def _roughness(stamps: list[int]) -> float:
    """Of two readings, the right one has the evener steps."""
    steps = np.array(steps_of(stamps) or [1])
    return round(float(np.mean((steps / np.median(steps)) ** 2)), 3)


def _refuse_turns(frames: list[Path], order: Sequence[int], fields: list[_Field]) -> None:
    """A number that goes back and forth among a few values names the sensor."""
    for field in fields:
        values = [field.values[index] for index in order]
        if len(set(values)) < sum(1 for _ in groupby(values)) and len(set(values)) <= MOST_SENSORS:
            raise several_series(_first_of_each(frames, field.values))


def _first_of_each(frames: list[Path], kinds: Sequence[int]) -> list[Path]:
    return [frames[kinds.index(kind)] for kind in sorted(set(kinds))[:3]]
