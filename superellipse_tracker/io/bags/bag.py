"""A recording: a bag's file or a folder of them, known by content; a capture; or a folder of frames."""

from __future__ import annotations

import tempfile
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack
from pathlib import Path

import zstandard

from superellipse_tracker.errors import InputError, printable
from superellipse_tracker.io.bags import mcap, ros1, sqlite
from superellipse_tracker.io.bags.base import BagFile, Record, Topic
from superellipse_tracker.io.bags.search import frames_home, parts_of
from superellipse_tracker.io.frames.folder import FrameFolder
from superellipse_tracker.io.frames.listing import frames_in
from superellipse_tracker.io.frames.timeline import FrameOptions
from superellipse_tracker.io.outputs.drafts import draft_in, writing
from superellipse_tracker.io.packets import captures
from superellipse_tracker.sensors.intake import Warn

ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"
LARGEST_MESSAGE = 2**30  # bytes
LONE_CLOUD = Topic("/points", "sensor_msgs/msg/PointCloud2", "cdr")


class Bag:
    """Use in a `with` block: compressed files are unpacked into a temporary folder."""

    def __init__(
        self,
        path: Path,
        warn: Warn,
        options: FrameOptions | None = None,
        inform: Callable[[str], None] = lambda _: None,
    ) -> None:
        self.path, self._warn, options = path, warn, options or FrameOptions()
        self.capture: captures.VelodyneCapture | captures.OusterCapture | None = None
        self._files: dict[Path, BagFile] = {}
        self.counts: Counter[Topic] = Counter()
        self._cleanup, temporary = ExitStack(), Path(tempfile.gettempdir())
        self._scratch = self._cleanup.enter_context(draft_in(temporary, temporary))
        try:
            if home := frames_home(path):
                frames = frames_in(home, warn) if path.is_dir() else [path]
                self._files[path] = FrameFolder(frames, options, warn, inform)
                self.counts.update(self._files[path].counts)
            elif given := [name for name, value in options._asdict().items() if value is not None]:
                raise InputError(f"--{given[0]} is for a folder of frames, and {path} is none")
            else:
                self._open_parts(parts_of(path))
        except BaseException:
            self._cleanup.close()
            raise

    def _open_parts(self, parts: list[Path]) -> None:
        for part in parts:
            try:
                file = self._open(part)
                if file.damage and not file.counts:
                    raise InputError(f"cannot read {part}: {file.damage}")
            except InputError as error:
                if part == parts[-1] and not self._files:
                    raise
                self._warn(f"damage in {part.name}", f"{error}; going on without it")
            else:
                self._files[part] = file
                self.counts.update(file.counts)
                if file.damage:
                    self._report(part, file.damage)

    def __enter__(self) -> Bag:
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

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
            if start.startswith(ZSTD_MAGIC) and path.parent != self._scratch:
                unpacked = self._scratch / path.stem
                with path.open("rb") as source, writing(unpacked), unpacked.open("wb") as target:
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
                return sqlite.SqliteFile(path, self._scratch)
            if start.startswith(captures.MAGICS):
                self.capture = captures.capture_of(path)
                return self.capture
            if path.suffix == ".cdr" and start[:2] in (b"\0\0", b"\0\1"):
                return _LoneCloud(path)
        except InputError:
            raise
        except Exception as error:
            reason = error.strerror if isinstance(error, OSError) else None
            raise InputError(f"cannot read {path}: {reason or printable(str(error))}") from None
        raise InputError(
            f"{path} is {'not a ROS 1 bag, an MCAP, a sqlite3 or a pcap file' if start else 'empty'}"
        )


class _LoneCloud:
    """One serialised PointCloud2."""

    def __init__(self, path: Path) -> None:
        self._path, self.damage, self.counts = path, "", {LONE_CLOUD: 1}

    def records(self, names: Collection[str]) -> Iterator[Record]:
        if LONE_CLOUD.name in names:
            yield Record(LONE_CLOUD, 0, self._path.read_bytes())
