"""Text files of numbers, as programs write them and as people save them again."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from datetime import datetime, timezone
from decimal import Decimal
from pathlib import Path

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.errors import InputError, printable
from superellipse_tracker.io.frames.listing import FRAME_SUFFIXES
from superellipse_tracker.io.frames.titles import Title, titles_among, titles_in
from superellipse_tracker.text import decoded

NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?", re.ASCII)
NOT_FINITE = re.compile(r"[-+]?(nan|inf)", re.IGNORECASE)
DECIMAL_COMMA = re.compile(r"[-+]?\d+(,\d{1,18})?([eE][-+]?\d+)?")
QUOTED_COMMA = re.compile(r'"([-+]?\d+),(\d+(?:[eE][-+]?\d+)?)"')
DATE = re.compile(
    r"(?:(\d{4})[-/](\d\d)[-/](\d\d)[ T])?(?<![\d_-])(\d\d?:\d\d:\d\d)(?:[.,](\d+))?(Z|[-+]\d\d:\d\d)?"
    r"(?![\d.]*[a-z])"  # it is no part of a frame's name
)
COMMENT = re.compile(r"(^|\s)(#|%|//).*")
MOST_HEADINGS = 1000  # lines above the first row
LARGEST_FILE = 500_000_000  # bytes; a day of poses at 10 Hz takes half of that


class Table:
    """Rows of one length. Comments and empty lines are passed over.

    Attributes:
        lines: Each row's number in the file.
        titles: One for each column, if a line above the rows names them; else none.
        names: The column that names frames, if one does.
    """

    def __init__(self, path: Path) -> None:
        self.path, self.width = path, 0
        self.lines: list[int] = []
        self._rows: list[str] = []  # cells between blanks, which takes a fifth of a list's memory
        above: list[str] = []
        for line, text in enumerate(_text(path).splitlines(), start=1):
            cells = _cells(text)
            if not self.width and _is_a_heading(cells, above):
                above += [text] if text.strip() else []
                if len(above) > MOST_HEADINGS:
                    break
            elif cells:
                if self.width not in (0, len(cells)):
                    raise InputError(
                        f"{path}, line {line}: it has {len(cells)} values, and those above it {self.width}"
                    )
                self.width = len(cells)
                self.lines.append(line)
                self._rows.append(" ".join(cells))
        if not self.width:
            raise InputError(f"{path} holds no numbers, and no dates like 2011-09-26 13:02:25.964")
        first, last = self._rows[0].split(), self._rows[-1].split()
        self.titles: list[Title] = titles_among(above, self.width, path)
        self.names = next((column for column, cell in enumerate(first) if _is_a_frame(cell)), None)
        self._numeric = [any(map(NUMBER.fullmatch, cells)) for cells in zip(first, last)]

    def titled(self, role: str) -> list[int]:
        """The columns of numbers that have this role."""
        return [at for at, title in enumerate(self.titles) if title.role == role and self._numeric[at]]

    def texts(self, column: int) -> list[str]:
        return [row.split()[column] for row in self._rows]

    def decimals(self, column: int) -> list[Decimal]:
        """A float cannot hold a stamp in nanoseconds."""
        return [Decimal(cell) for (cell,) in self._numbers([column])]

    def floats(self, columns: Sequence[int]) -> Array:
        values = (float(cell) for cells in self._numbers(columns) for cell in cells)
        return np.fromiter(values, float).reshape(-1, len(columns))

    def _numbers(self, columns: Sequence[int]) -> Iterator[list[str]]:
        for line, cells in zip(self.lines, map(str.split, self._rows)):
            for cell in (cells[column] for column in columns if not NUMBER.fullmatch(cells[column])):
                raise InputError(f"{self.path}, line {line}: '{printable(cell)}' is not a number")
            yield [cells[column] for column in columns]


def _text(path: Path) -> str:
    try:
        if path.stat().st_size > LARGEST_FILE:
            raise InputError(f"{path} is too large for a list of stamps or poses")
        return decoded(path.read_bytes())
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def _is_a_frame(cell: str) -> bool:
    return cell.lower().endswith(FRAME_SUFFIXES)


def _is_a_heading(cells: list[str], above: list[str]) -> bool:
    """Words are at least half of it, as in "Drive 7"; unless it has a number, and fits the titles `above`."""
    titles = titles_in(above[-1]) if above else []
    if (
        len(titles) == len(cells)
        and any(title.role for title in titles)
        and any(map(NUMBER.fullmatch, cells))
    ):
        return False
    cells = [cell for cell in cells if not _is_a_frame(cell)]
    words = [cell for cell in cells if not (NUMBER.fullmatch(cell) or NOT_FINITE.fullmatch(cell))]
    return 2 * len(words) >= len(cells)


def _cells(text: str) -> list[str]:
    """A date or a time of day becomes seconds."""
    text = DATE.sub(_seconds, COMMENT.sub("", text)).replace("\N{MINUS SIGN}", "-")
    text = QUOTED_COMMA.sub(r"\1.\2", text)
    words = re.sub(r"[;|\"'\[\]]", " ", text).split()
    if all(
        DECIMAL_COMMA.fullmatch(word) or (len(words) > 1 and word[-1].isalpha() and "," not in word)
        for word in words
    ):
        return [word.replace(",", ".") for word in words]
    return " ".join(words).replace(",", " ").split()


def _seconds(date: re.Match[str]) -> str:
    """Without a zone it is taken as UTC, so that a file gives the same stamps everywhere."""
    *day, clock, fraction, zone = date.groups("")
    try:
        moment = datetime.fromisoformat(
            f"{'-'.join(day) if day[0] else '1970-01-01'} {clock:0>8}{zone.rstrip('Z')}"
        )
    except ValueError:
        return date[0].replace(" ", "T")
    return f"{moment.replace(tzinfo=moment.tzinfo or timezone.utc).timestamp():.0f}.{fraction or 0}"
