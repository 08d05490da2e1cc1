"""The sqlite3 files of rosbag2, Foxy onwards."""

from __future__ import annotations

import shutil
import sqlite3
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import closing
from pathlib import Path

from superellipse_tracker.io.bags.base import Record, Topic, topic
from superellipse_tracker.io.outputs.drafts import writing

MAGIC = b"SQLite format 3"


class SqliteFile:
    """Never writes beside the bag: a write-ahead log that a crash left is replayed on a copy."""

    def __init__(self, path: Path, scratch: Path) -> None:
        self._path, self._options, self.damage = path, "?immutable=1", ""
        log = path.with_name(path.name + "-wal")
        if log.is_file() and log.stat().st_size:
            with writing(scratch / path.name):
                self._path, self._options = Path(shutil.copyfile(path, scratch / path.name)), ""
                shutil.copyfile(log, scratch / log.name)
        with closing(self._connect()) as database:
            rows = database.execute("SELECT id, name, type, serialization_format FROM topics")
            self._topics = {key: topic(*(str(text or "") for text in texts)) for key, *texts in rows}
            counts: Counter[Topic] = Counter(dict.fromkeys(self._topics.values(), 0))
            try:
                for key, count in database.execute("SELECT topic_id, count(*) FROM messages GROUP BY 1"):
                    counts[self._topics[key]] += count
                database.execute("SELECT max(timestamp) FROM messages").fetchall()
            except (sqlite3.DatabaseError, KeyError):
                self.damage = "it is cut off or damaged"
        self.counts = dict(counts)

    def records(self, names: Collection[str]) -> Iterator[Record]:
        keys = [key for key, known in self._topics.items() if known.name in names]
        query = (
            f"SELECT topic_id, timestamp, data FROM messages WHERE topic_id IN ({','.join('?' * len(keys))})"
        )
        with closing(self._connect()) as database:
            order = " ORDER BY id" if self.damage else " ORDER BY timestamp, id"
            for key, time, data in database.execute(query + order, keys):
                yield Record(self._topics[key], int(time), data)

    def _connect(self) -> sqlite3.Connection:
        database = sqlite3.connect(self._path.resolve().as_uri() + self._options, uri=True)
        database.execute("PRAGMA writable_schema = ON")  # opens a file shorter than it claims to be
        return database
