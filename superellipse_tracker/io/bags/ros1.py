"""ROS 1 bag files."""

from __future__ import annotations

import bz2
import io
import re
import struct
from collections import Counter
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import BinaryIO

import lz4.frame
from rosbags.rosbag1 import Reader

from superellipse_tracker.io.bags.base import Record, Topic, topic
from superellipse_tracker.scan import SECOND

MAGIC = b"#ROSBAG V2.0\n"
ANY_VERSION = re.compile(rb"#ROS(?:BAG|RECORD|LOG) V(\d+\.\d+)")
MESSAGE, INDEX, CHUNK, CONNECTION = b"\x02", b"\x04", b"\x05", b"\x07"
INDEX_ENTRY = 12  # bytes: a time and an offset


class Ros1File:
    """Read by its index. A recorder that crashed wrote none, and its chunks are then walked."""

    def __init__(self, path: Path) -> None:
        self._path, self.damage = path, ""
        counts: Counter[Topic] = Counter()
        try:
            with Reader(path) as reader:
                for connection in reader.connections:
                    counts[topic(connection.topic, connection.msgtype, "ros1")] += connection.msgcount
        except Exception:  # a damaged index fails in many ways
            self.damage = "its index is missing or damaged"
            try:
                counts.update(record.topic for record in self._walk())
            except Exception as error:
                self.damage += f", and {error}"
        self.counts = dict(counts)

    def records(self, names: Collection[str]) -> Iterator[Record]:
        if self.damage:
            yield from (record for record in self._walk() if record.topic.name in names)
            return
        with Reader(self._path) as reader:
            topics = {c.id: topic(c.topic, c.msgtype, "ros1") for c in reader.connections}
            wanted = [c for c in reader.connections if topics[c.id].name in names]
            for connection, time, data in reader.messages(wanted) if wanted else ():
                yield Record(topics[connection.id], time, data)

    def _walk(self) -> Iterator[Record]:
        topics: dict[bytes, Topic] = {}
        with self._path.open("rb") as file:
            file.seek(len(MAGIC))
            for header, data in _entries(file):
                if header[b"op"] == CONNECTION:
                    kind = _fields(data)[b"type"].decode()
                    topics[header[b"conn"]] = topic(header[b"topic"].decode(), kind, "ros1")
                elif header[b"op"] == MESSAGE:
                    seconds, nanoseconds = struct.unpack("<II", header[b"time"])
                    yield Record(topics[header[b"conn"]], seconds * SECOND + nanoseconds, data)


def _entries(file: BinaryIO) -> Iterator[tuple[dict[bytes, bytes], bytes]]:
    """Each record's header and data, inside chunks too."""
    while prefix := file.read(4):
        header = _fields(_exactly(file, int.from_bytes(prefix, "little")))
        size = int.from_bytes(_exactly(file, 4), "little")
        if header[b"op"] == INDEX:  # early recorders state a wrong length, but the right count
            size = INDEX_ENTRY * int.from_bytes(header[b"count"], "little")
        if header[b"op"] != CHUNK:
            yield header, _exactly(file, size)
        elif header[b"compression"] != b"none":  # the records of a plain chunk simply follow
            bzipped = header[b"compression"] == b"bz2"
            unpacker = bz2.BZ2Decompressor() if bzipped else lz4.frame.LZ4FrameDecompressor()
            yield from _entries(io.BytesIO(unpacker.decompress(file.read(size or -1))))


def _fields(data: bytes) -> dict[bytes, bytes]:
    stream, fields = io.BytesIO(data), {}
    while prefix := stream.read(4):
        name, _, value = _exactly(stream, int.from_bytes(prefix, "little")).partition(b"=")
        fields[name] = value
    return fields


def _exactly(file: BinaryIO, size: int) -> bytes:
    if len(data := file.read(size)) < size:
        raise EOFError("it ends in the middle of a record")
    return data
