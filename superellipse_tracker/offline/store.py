"""A scratch file of values by shelf and number, so that memory does not grow with the bag."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from superellipse_tracker.errors import InputError


class Store:
    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        database.execute("CREATE TABLE items (shelf TEXT, number INTEGER, value BLOB)")
        database.execute("CREATE INDEX places ON items (shelf, number)")

    def put(self, shelf: str, items: Iterable[tuple[int, bytes]]) -> None:
        self._database.executemany("INSERT INTO items VALUES (?, ?, ?)", ((shelf, *item) for item in items))

    def get(self, shelf: str, first: int, last: int | None = None) -> list[bytes]:
        """The values of one number, or of a range with both its ends; in the order of their putting."""
        query = "SELECT value FROM items WHERE shelf = ? AND number BETWEEN ? AND ? ORDER BY number, rowid"
        return [
            value
            for (value,) in self._database.execute(
                query, (shelf, int(first), int(first if last is None else last))
            )
        ]

    def count(self, shelf: str, number: int) -> int:
        query = "SELECT count(*) FROM items WHERE shelf = ? AND number = ?"
        return self._database.execute(query, (shelf, number)).fetchone()[0]


@contextmanager
def scratch_database() -> Iterator[sqlite3.Connection]:
    """SQLite removes its file however the program ends."""
    database = sqlite3.connect("")
    try:
        database.execute("PRAGMA journal_mode = OFF")
        yield database
    except sqlite3.OperationalError as error:
        raise InputError(
            f"cannot write a scratch file ({error}): set TMPDIR to a folder with more room"
        ) from None
    finally:
        database.close()
