"""Text files of numbers, as programs write them and as people save them again."""

from __future__ import annotations

import re
from collections.abc import Iterator
from datetime import datetime, timezone
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from superellipse_tracker.errors import InputError, printable
from superellipse_tracker.replay.frames.listing import FRAME_SUFFIXES
from superellipse_tracker.text import decoded

NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?", re.ASCII)
NOT_FINITE = re.compile(r"[-+]?(nan|inf)", re.IGNORECASE)
DECIMAL_COMMA = re.compile(r"[-+]?\d+(,\d{1,18})?([eE][-+]?\d+)?")
QUOTED_COMMA = re.compile(r'"([-+]?\d+),(\d+(?:[eE][-+]?\d+)?)"')
DATE = re.compile(r"(\d{4})[-/](\d\d)[-/](\d\d)[ T](\d\d:\d\d:\d\d)(?:[.,](\d+))?(Z|[-+]\d\d:\d\d)?")
COMMENT = re.compile(r"(^|\s)(#|%|//).*")
LARGEST_FILE = 500_000_000  # bytes; a day of poses at 10 Hz takes half of that


class Row(NamedTuple):
    line: int
    values: list[Decimal]  # a float cannot hold a stamp in nanoseconds


def rows_of(path: Path) -> Iterator[Row]:
    """All of one length. Titles above them, comments and empty lines are passed over."""
    width = None
    for line, text in enumerate(_text(path).splitlines(), start=1):
        cells = _cells(text)
        if not cells:
            continue
        if wrong := [cell for cell in cells if not NUMBER.fullmatch(cell)]:
            is_title = 2 * len(wrong) >= len(cells) and not NOT_FINITE.fullmatch(wrong[0])
            if width is None and is_title:
                continue
            raise InputError(f"{path}, line {line}: '{printable(wrong[0])}' is not a number")
        if width not in (None, len(cells)):
            raise InputError(f"{path}, line {line}: it has {len(cells)} numbers, and those above it {width}")
        width = len(cells)
        yield Row(line, [Decimal(cell) for cell in cells])
    if width is None:
        raise InputError(f"{path} holds no numbers, and no dates like 2011-09-26 13:02:25.964")


def _text(path: Path) -> str:
    try:
        if path.stat().st_size > LARGEST_FILE:
            raise InputError(f"{path} is too large for a list of stamps or poses")
        return decoded(path.read_bytes())
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def _cells(text: str) -> list[str]:
    """A date becomes seconds, and a frame's name is left out."""
    text = DATE.sub(_seconds, COMMENT.sub("", text)).replace("\N{MINUS SIGN}", "-")
    text = QUOTED_COMMA.sub(r"\1.\2", text)
    words = re.sub(r"[;|\"'\[\]]", " ", text).split()
    if all(DECIMAL_COMMA.fullmatch(word) for word in words):
        return [word.replace(",", ".") for word in words]
    cells = " ".join(words).replace(",", " ").split()
    return [cell for cell in cells if not cell.lower().endswith(FRAME_SUFFIXES)]


def _seconds(date: re.Match[str]) -> str:
    """Without a zone it is taken as UTC, so that a file gives the same stamps everywhere."""
    year, month, day, clock, fraction, zone = date.groups("")
    try:
        moment = datetime.fromisoformat(f"{year}-{month}-{day} {clock}{zone.rstrip('Z')}")
    except ValueError:
        return date[0].replace(" ", "T")
    return f"{moment.replace(tzinfo=moment.tzinfo or timezone.utc).timestamp():.0f}.{fraction or 0}"
