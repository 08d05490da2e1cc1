"""MCAP files, with ROS 2 or ROS 1 messages inside."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator
from pathlib import Path

from mcap.reader import SeekingReader
from mcap.records import Channel, Message, Schema
from mcap.stream_reader import StreamReader

from superellipse_tracker.io.bags.base import Record, Topic, topic

MAGIC = b"\x89MCAP"


class McapFile:
    """Read by its summary, which a writer may leave out and a crash cuts off; else from the start."""

    def __init__(self, path: Path) -> None:
        self._path, self.damage = path, ""
        counts: Counter[Topic] = Counter()
        try:
            with path.open("rb") as file:
                summary = SeekingReader(file).get_summary()
        except Exception:  # whatever stands at the end of a cut file is taken for a footer
            summary = None
        self._indexed = bool(summary and summary.chunk_indexes and summary.channels and summary.schemas)
        if summary and self._indexed:
            known = summary.statistics.channel_message_counts if summary.statistics else {}
            for key, channel in summary.channels.items():
                counts[_topic(channel, summary.schemas.get(channel.schema_id))] += known.get(key, 0)
        else:
            try:
                counts.update(record.topic for record in self._walk())
            except Exception:
                self.damage = "it is cut off or damaged"
        self.counts = dict(counts)

    def records(self, names: Collection[str]) -> Iterator[Record]:
        if not self._indexed:
            yield from (record for record in self._walk() if record.topic.name in names)
            return
        spellings = [*names, *(name.lstrip("/") for name in names)]
        with self._path.open("rb") as file:
            for schema, channel, message in SeekingReader(file, validate_crcs=True).iter_messages(spellings):
                yield Record(_topic(channel, schema), message.log_time, message.data)

    def _walk(self) -> Iterator[Record]:
        schemas: dict[int, Schema] = {}
        topics: dict[int, Topic] = {}
        with self._path.open("rb") as file:
            for entry in StreamReader(file).records:
                if isinstance(entry, Schema):
                    schemas[entry.id] = entry
                elif isinstance(entry, Channel):
                    topics[entry.id] = _topic(entry, schemas.get(entry.schema_id))
                elif isinstance(entry, Message):
                    yield Record(topics[entry.channel_id], entry.log_time, entry.data)


def _topic(channel: Channel, schema: Schema | None) -> Topic:
    implied = "ros1" if schema and schema.encoding == "ros1msg" else ""
    return topic(channel.topic, schema.name if schema else "", channel.message_encoding or implied)
