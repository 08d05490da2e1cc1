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

from superellipse_tracker.replay.frames.listing import several_series
from superellipse_tracker.replay.frames.stamps import (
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


class Names(NamedTuple):
    frames: list[Path]  # in order
    stamps: list[int] | None = None
    numbers: list[int] | None = None  # where they count
    has_seconds: bool = False  # they count anew in each second of a clock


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


def read_names(frames: list[Path]) -> Names:
    """`frames` are in natural order. Those of two sensors, or of two runs, are refused."""
    fields = _fields(frames)
    if readings := list(_readings(fields)):
        _, stamps, used = min(readings, key=lambda reading: (reading[0], _roughness(reading[1])))
        order = sorted(range(len(frames)), key=stamps.__getitem__)
        _refuse_turns(frames, order, [field for at, field in enumerate(fields) if at not in used])
        return Names([frames[index] for index in order], sorted(stamps))
    varying = [field for field in fields if field.varies]
    if rising := [field for field in varying if all(a < b for a, b in pairwise(field.values))]:
        _refuse_turns(frames, range(len(frames)), varying)
        return Names(frames, numbers=min(rising, key=lambda field: usual_step(field.values)).values)
    if len(varying) < 2:
        return Names(frames, numbers=fields[-1].values if fields and len(frames) == 1 else None)
    for seconds in (s for start in range(len(fields)) for s in _seconds(fields, start) if s.form != BARE):
        is_last = seconds.end < len(fields) and fields[seconds.end] is varying[-1]
        if (
            is_last
            and usual_step(list(set(seconds.values))) == 1
            and not re.search("[A-Za-z]", varying[-1].mark)
        ):
            return Names(frames, has_seconds=True)
    raise several_series(
        _first_of_each(frames, min(varying, key=lambda field: len(set(field.values))).values)
    )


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


def _readings(fields: list[_Field]) -> Iterator[tuple[float, list[int], range]]:
    """Each way to read the names as stamps: its rank, the stamps, and the fields that it takes."""
    for start in range(len(fields)):
        for seconds in _seconds(fields, start):
            for values, end in _completions(seconds, fields):
                form = DATED if epoch_unit(values) else seconds.form
                if not (unit := unit_of(values) if seconds.form == BARE else SECOND):
                    continue
                stamps = in_nanoseconds(values, unit)
                fits = len(set(stamps)) == len(stamps) and max(stamps) < EPOCH[1]
                longest = USUAL_PERIODS[1] if form == BARE else EPOCH[1]
                if fits and (
                    SHORTEST_PERIOD <= usual_step(stamps) <= longest or (len(stamps), form) == (1, DATED)
                ):
                    yield (
                        form + 0.5 * (end == seconds.end and not any(seconds.rest)),
                        stamps,
                        range(start, end),
                    )


def _seconds(fields: list[_Field], start: int) -> Iterator[_Seconds]:
    """As they stand; as a date with its time, in UTC; and as a time of day."""
    yield _Seconds(BARE, fields[start].values, start + 1, ())
    for form, length in ((DATED, 14), (CLOCK, 6)):
        end, texts = start, [""] * len(fields[start].digits)
        while end < len(fields) and len(texts[0]) < length:
            texts, end = [text + digits.zfill(2) for text, digits in zip(texts, fields[end].digits)], end + 1
        is_parted = end - start == 3 and len(texts[0]) == length and not fields[start + 1].mark.isspace()
        if len(texts[0]) < length or (form == CLOCK and not (is_parted or end == start + 1)):
            continue
        try:
            values = [_moment(text[:length].rjust(14, "_")) for text in texts]
        except ValueError:
            continue
        if form == CLOCK and max(values) - min(values) > DAY / 2:  # past midnight
            values = [value + DAY * (value < DAY / 2) for value in values]
        yield _Seconds(
            BARE if form == CLOCK and not is_parted else form, values, end, [t[length:] for t in texts]
        )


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
    # After another mark than a point, it may be a count, and the seconds a sensor's or a sequence's number.
    if after.mark not in ".," and len(wholes) > 1:
        counts = usual_step(list(set(after.values))) <= 1 and max(after.values) < 2 * len(wholes) + min(
            after.values
        )
        if counts or max(widths) > 9 or not (is_plain or 1 < len(set(wholes)) < len(wholes)):
            return
    readings = [[whole + Decimal(f"0.{digits}") for whole, digits in zip(wholes, after.digits)]]
    if len(widths) > 1 and max(widths) in (3, 6, 9):  # some savers leave out the leading zeros
        readings.append(with_fractions(seconds.values, after.values))
    for values in readings:
        shorter, longer = np.percentile(steps_of(values) or [0], [25, 75])
        if is_plain or after.mark in ".," or longer <= UNEVEN * shorter:
            yield values, end + 1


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
