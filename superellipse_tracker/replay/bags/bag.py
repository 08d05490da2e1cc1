"""A bag: one file or a folder of them, known by content rather than by name."""

from __future__ import annotations

import re
import tempfile
from collections import Counter
from collections.abc import Collection, Iterator
from pathlib import Path

import zstandard

from superellipse_tracker.errors import InputError, printable
from superellipse_tracker.replay.bags import mcap, ros1, sqlite
from superellipse_tracker.replay.bags.base import BagFile, Record, Topic
from superellipse_tracker.sensing.intake import Warn

ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"
SUFFIXES = (".db3", ".mcap", ".bag", ".db3.zstd", ".mcap.zstd", ".bag.active")
LARGEST_MESSAGE = 2**30  # bytes
LONE_CLOUD = Topic("/points", "sensor_msgs/msg/PointCloud2", "cdr")


class Bag:
    """Use in a `with` block: compressed files are unpacked into a temporary folder."""

    def __init__(self, path: Path, warn: Warn) -> None:
        self.path, self._warn = path, warn
        self._scratch = tempfile.TemporaryDirectory(prefix="superellipse_tracker_")
        self._files: dict[Path, BagFile] = {}
        self.counts: Counter[Topic] = Counter()
        self.paths = _parts(path)
        for part in self.paths:
            try:
                file = self._open(part)
                if file.damage and not file.counts:
                    raise InputError(f"cannot read {part}: {file.damage}")
            except InputError as error:
                if part == self.paths[-1] and not self._files:
                    self._scratch.cleanup()
                    raise
                warn(f"damage in {part.name}", f"{error}; going on without it")
            else:
                self._files[part] = file
                self.counts.update(file.counts)
                if file.damage:
                    self._report(part, file.damage)

    def __enter__(self) -> Bag:
        return self

    def __exit__(self, *_: object) -> None:
        self._scratch.cleanup()

    def records(self, names: Collection[str]) -> Iterator[Record]:
        for part, file in self._files.items():
            try:
                for record in file.records(names):
                    if record.topic.encoding == "cdr" and record.data[:4] == ZSTD_MAGIC:
                        data = zstandard.ZstdDecompressor().stream_reader(record.data).read(LARGEST_MESSAGE)
                        record = record._replace(data=data)
                    yield record
            except Exception as error:  # each library has its own ways to fail on damaged bytes
                self._report(part, f"it is damaged ({printable(str(error) or type(error).__name__)})")

    def _report(self, part: Path, damage: str) -> None:
        self._warn(f"damage in {part.name}", f"{part}: {damage}; reading as far as it is whole")

    def _open(self, path: Path) -> BagFile:
        try:
            with path.open("rb") as file:
                start = file.read(16)
            if start.startswith(ZSTD_MAGIC) and path.parent != Path(self._scratch.name):
                unpacked = Path(self._scratch.name) / path.stem
                with path.open("rb") as source, unpacked.open("wb") as target:
                    zstandard.ZstdDecompressor().copy_stream(source, target)
                return self._open(unpacked)
            if start.startswith(ros1.MAGIC):
                return ros1.Ros1File(path)
            if old := ros1.ANY_VERSION.match(start):
                raise InputError(
                    f"{path} is a ROS 1 bag of format {old[1].decode()}, and only 2.0 can be read: "
                    "convert it with ROS 1's `rosbag fix`"
                )
            if start.startswith(mcap.MAGIC):
                return mcap.McapFile(path)
            if start.startswith(sqlite.MAGIC):
                return sqlite.SqliteFile(path, Path(self._scratch.name))
            if path.suffix == ".cdr" and start[:2] in (b"\0\0", b"\0\1"):
                return _LoneCloud(path)
        except InputError:
            raise
        except Exception as error:
            reason = error.strerror if isinstance(error, OSError) else None
            raise InputError(f"cannot read {path}: {reason or printable(str(error))}") from None
        raise InputError(f"{path} is {'not a ROS 1 bag, an MCAP or a sqlite3 file' if start else 'empty'}")


class _LoneCloud:
    """One serialised PointCloud2."""

    def __init__(self, path: Path) -> None:
        self._path, self.damage, self.counts = path, "", {LONE_CLOUD: 1}

    def records(self, names: Collection[str]) -> Iterator[Record]:
        if LONE_CLOUD.name in names:
            yield Record(LONE_CLOUD, 0, self._path.read_bytes())


def _parts(path: Path) -> list[Path]:
    """A folder's files in the recorder's order; its metadata.yaml is not needed."""
    if path.name == "metadata.yaml" and path.is_file():
        path = path.parent
    if not path.is_dir():
        return [path]
    files = {part for part in path.iterdir() if part.name.endswith(SUFFIXES) and part.is_file()}
    files -= {part for part in files if part.suffix == ".zstd" and part.with_suffix("") in files}
    if not files:
        raise InputError(f"{path} holds no .mcap, .db3 or .bag file")
    # Other bags may lie in the same folder, such as this program's own output.
    series: dict[str, list[Path]] = {}
    for part in files:
        series.setdefault(re.sub(r"_\d+(?=\.\D)", "", part.name).removesuffix(".zstd"), []).append(part)
    if len(series) > 1:
        listing = path / "metadata.yaml"
        text = listing.read_text(errors="replace") if listing.is_file() else ""
        listed = [parts for parts in series.values() if any(p.name in text for p in parts)]
        if not listed:
            names = ", ".join(sorted(printable(part.name) for part in files))
            raise InputError(f"{path} holds several bags; name one of them: {names}")
        files = {part for parts in listed for part in parts}
    return sorted(files, key=lambda part: re.sub(r"\d+", lambda n: n[0].zfill(20), part.name))
