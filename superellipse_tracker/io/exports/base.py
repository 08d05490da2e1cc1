"""What all formats have in common."""

from __future__ import annotations

from abc import ABC, abstractmethod
from pathlib import Path
from typing import ClassVar

from superellipse_tracker.io.exports.manifest import MANIFEST, README, write_manifest
from superellipse_tracker.io.exports.scans import LabelledScan
from superellipse_tracker.io.exports.sweeps import SWEEPS, keep
from superellipse_tracker.io.frames.timeline import POSE_FILE, STAMP_FILES
from superellipse_tracker.io.outputs.tables import seconds
from superellipse_tracker.result import Result
from superellipse_tracker.sensors.intake import Warn
from superellipse_tracker.sensors.levelling import OPTICAL_MARK

COMMON_FILES = (MANIFEST, README, POSE_FILE, STAMP_FILES[0], SWEEPS)
COMMON_TEXT = """\
Points and labels are in the sensor's frame, in m and rad. The points have their order and intensity as
recorded, without the beams that had no return.

times.txt    each scan's stamp in seconds
poses.txt    the sensor's pose at each, as three rows of a matrix: {origin}
sweeps/      if there: point times or a laser's beams, for tracking this folder again
"""


class Export(ABC):
    """Of one sensor, into an empty folder."""

    name: ClassVar[str]
    folders: ClassVar[tuple[str, ...]]
    files: ClassVar[tuple[str, ...]] = ()
    text: ClassVar[str]  # for its README
    digits: ClassVar[int] = 6  # of a scan's name

    def __init__(self, folder: Path, warn: Warn) -> None:
        self.folder, self.count, self.warn = folder, 0, warn
        self._odometry, self._optical = True, False
        for name in self.folders:
            (folder / name).mkdir(parents=True)

    @classmethod
    def entries(cls) -> set[str]:
        """All that it may put into its folder."""
        return {*COMMON_FILES, *cls.files, *(name.partition("/")[0] for name in cls.folders)}

    def add(self, scan: LabelledScan, result: Result) -> None:
        name = self.name_of(self.count)
        self.write_scan(name, scan)
        keep(self.folder, name, result.message, scan.times)
        self.append(STAMP_FILES[0], seconds(result.stamp_ns))
        self.append(POSE_FILE, " ".join(map(repr, result.steady().sensor_pose[:3].ravel().tolist())))
        self._odometry &= result.has_odometry
        self._optical |= result.mount is None and OPTICAL_MARK in result.message.header.frame_id
        self.count += 1

    def finish(self) -> None:
        self.write_rest()
        origin = "the recording's own" if self._odometry else "estimated from the scans"
        text = COMMON_TEXT.format(origin=origin) + self.text
        write_manifest(self.folder, self.name, text, self._odometry, self._optical)

    def name_of(self, number: int) -> str:
        return f"{number:0{self.digits}d}"

    def append(self, file: str, line: str) -> None:
        with (self.folder / file).open("a") as opened:
            opened.write(f"{line}\n")

    @abstractmethod
    def write_scan(self, name: str, scan: LabelledScan) -> None: ...

    @abstractmethod
    def write_rest(self) -> None: ...
