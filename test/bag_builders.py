"""One short drive, written in every kind of bag."""

import sqlite3
from dataclasses import replace

import zstandard
from mcap.writer import Writer as McapWriter
from rosbags import rosbag1, rosbag2

from superellipse_tracker.io.typestore import make, typestore
from superellipse_tracker.ros.messages import sweeps as messages
from superellipse_tracker.tools.simulation.lidar import EPOCH, sweeps
from superellipse_tracker.tools.simulation.scenes import car
from superellipse_tracker.tools.simulation.world import Scene, driving

SCENE = Scene([car(driving(10 + 5j, 0, [(2, 5)]))], 2, driving(0j, 0, [(2, 3)]))
FIRST_WORDS = "preset: 'road', since a vehicle is in view\ntracking in frame 'odom'\n"
UNKNOWN = "acme_msgs/msg/Secret"


def drive(frame="lidar"):
    """(topic, time, message). The static transform is recorded last."""
    for sweep in sweeps(SCENE):
        scan = messages.lidar_message(make, sweep, sweep.stamp_ns)
        yield "/scan", sweep.stamp_ns, replace(scan, header=replace(scan.header, frame_id=frame))
        yield "/tf", sweep.stamp_ns + 1, messages.odometry(make, SCENE, sweep.time, sweep.stamp_ns)
    yield "/tf_static", sweep.stamp_ns + 2, messages.mount(make, SCENE.lidar, EPOCH)


def encoded(entries, encoding="cdr"):
    """(topic, type, time, bytes), after a message of a type that nobody knows."""
    yield "/secret", UNKNOWN, EPOCH, b"\1\2\3"
    for topic, time, message in entries:
        kind = message.__msgtype__
        data = typestore("cdr").serialize_cdr(message, kind)
        yield (
            topic,
            kind,
            time,
            bytes(data if encoding == "cdr" else typestore("cdr").cdr_to_ros1(data, kind)),
        )


def ros1(path, entries, compression=None):
    writer, connections = rosbag1.Writer(path), {}
    writer.chunk_threshold = 20_000
    if compression:
        writer.set_compression(writer.CompressionFormat[compression])
    with writer:
        for topic, kind, time, data in encoded(entries, "ros1"):
            if topic not in connections:
                connections[topic] = writer.add_connection(topic, kind, msgdef="?", md5sum="0" * 32)
            writer.write(connections[topic], time, data)
    return path


def ros2(path, entries, storage="SQLITE3", compression=None):
    writer, connections = rosbag2.Writer(path, version=9, storage_plugin=rosbag2.StoragePlugin[storage]), {}
    if compression:
        writer.set_compression(rosbag2.CompressionMode[compression], rosbag2.CompressionFormat.ZSTD)
    with writer:
        for topic, kind, time, data in encoded(entries):
            if topic not in connections:
                connections[topic] = writer.add_connection(
                    topic, kind, msgdef="int8 a", rihs01="RIHS01_" + "0" * 64
                )
            writer.write(connections[topic], time, data)
    return path


def foxy(path, entries, crashed=False):
    """A bare file without definitions. A crash leaves the messages in the write-ahead log."""
    live = path.with_suffix(".live")
    database = sqlite3.connect(live)
    database.execute(f"PRAGMA journal_mode = {'WAL' if crashed else 'DELETE'}")
    database.execute("CREATE TABLE topics(id INTEGER PRIMARY KEY, name, type, serialization_format)")
    database.execute("CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id, timestamp, data)")
    keys = {}
    for topic, kind, time, data in encoded(entries):
        key = keys.setdefault(topic, len(keys) + 1)
        database.execute("INSERT OR IGNORE INTO topics VALUES (?, ?, ?, 'cdr')", (key, topic, kind))
        database.execute("INSERT INTO messages VALUES (NULL, ?, ?, ?)", (key, time, data))
    database.commit()
    for suffix in ("", "-wal")[: 1 + crashed]:
        path.with_name(path.name + suffix).write_bytes(live.with_name(live.name + suffix).read_bytes())
    database.close()
    live.unlink()
    return path


def mcap(path, entries, encoding="cdr", **options):
    return raw_mcap(path, encoded(entries, encoding), encoding, **options)


def raw_mcap(path, records, encoding="cdr", **options):
    with path.open("wb") as file:
        writer, channels = McapWriter(file, chunk_size=20_000, **options), {}
        writer.start()
        for topic, kind, time, data in records:
            if topic not in channels:
                schema = writer.register_schema(
                    kind if encoding == "cdr" else kind.replace("/msg", ""), "", b""
                )
                channels[topic] = writer.register_channel(topic, encoding, schema)
            writer.add_message(channels[topic], time, data, time)
        writer.finish()
    return path


def split(path, entries):
    """Eleven compressed parts, so that the order of their names is not that of their numbers."""
    path.mkdir()
    entries = list(entries)
    for index in range(11):
        part = mcap(path / f"drive_{index}.mcap", entries[4 * index : 4 * index + 4])
        part.with_suffix(".mcap.zstd").write_bytes(zstandard.compress(part.read_bytes()))
        part.unlink()
    return path
