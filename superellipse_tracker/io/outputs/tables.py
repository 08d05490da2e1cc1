"""Tracks as text: the CSV, and the table for a terminal."""

from __future__ import annotations

from dataclasses import dataclass
from operator import attrgetter
from typing import BinaryIO

from superellipse_tracker.result import Result
from superellipse_tracker.scan import SECOND
from superellipse_tracker.track import Track

NUMBERS = ("x", "y", "yaw", "vx", "vy", "yaw_rate", "length", "width", "exponent")
COLUMNS = (
    "stamp",
    "id",
    *NUMBERS,
    "moving",
    "z",
    "height",
    "class",
    "class_probability",
    "existence",
    "var_x",
    "cov_xy",
    "var_y",
    "unseen",
)
VALUES = attrgetter(*("class_name" if name == "class" else name for name in COLUMNS[1:-1]))
ROW = "%s,%d," + "%.6f," * len(NUMBERS) + "%d,%.6f,%.6f,%s,%.4f,%.4f,%.6e,%.6e,%.6e,%.3f\n"


def seconds(stamp_ns: int) -> str:
    """With all nine decimals, which a float cannot hold."""
    return "{}{}.{:09d}".format("-" if stamp_ns < 0 else "", *divmod(abs(stamp_ns), SECOND))


class CsvOutput:
    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        file.write(f"{','.join(COLUMNS)}\n".encode())

    def add(self, result: Result) -> None:
        stamp = seconds(result.stamp_ns)
        lines = (
            ROW % (stamp, *VALUES(t), (result.stamp_ns - t.last_seen_ns) / SECOND) for t in result.tracks
        )
        self._file.write("".join(lines).encode())

    def finish(self) -> None:
        self._file.flush()


@dataclass
class _Life:
    duration: float
    length: float
    width: float
    exponent: float
    top_speed: float  # while moving
    class_name: str


class TrackTable:
    """A line for each track: those that moved first."""

    def __init__(self) -> None:
        self._lives: dict[int, _Life] = {}

    def add(self, tracks: list[Track]) -> None:
        for track in tracks:
            before = self._lives[track.id].top_speed if track.id in self._lives else 0.0
            top_speed = max(before, track.speed * track.moving)
            self._lives[track.id] = _Life(
                track.age, track.length, track.width, track.exponent, top_speed, track.class_name
            )

    @property
    def counts(self) -> tuple[int, int]:
        """Of all tracks, and of those that moved."""
        return len(self._lives), sum(life.top_speed > 0 for life in self._lives.values())

    def summary(self) -> str:
        return "{} tracks, of which {} moved".format(*self.counts)

    def text(self) -> str:
        lines = ["    id  duration s  length m  width m  exponent  top speed m/s  class"]
        for key, life in sorted(self._lives.items(), key=lambda item: (not item[1].top_speed, item[0])):
            speed = f"{life.top_speed:.2f}" if life.top_speed else "still"
            size = f"{life.length:10.2f}{life.width:9.2f}{life.exponent:10.1f}"
            lines.append(f"{key:6d}{life.duration:12.1f}{size}{speed:>15}  {life.class_name}")
        return "\n".join(lines)
