"""When and where each frame of a folder was taken, from whatever says so."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import accumulate, pairwise
from pathlib import Path
from typing import NamedTuple

from superellipse_tracker.arrays import Array
from superellipse_tracker.errors import InputError, printable
from superellipse_tracker.io.frames.camera import CALIBRATION_FILES, of_the_lidar
from superellipse_tracker.io.frames.listing import companion, export_around
from superellipse_tracker.io.frames.lists import FrameList, frame_list
from superellipse_tracker.io.frames.names import Names, read_names
from superellipse_tracker.io.frames.poses import Poses, read_poses
from superellipse_tracker.io.frames.rows import Table
from superellipse_tracker.io.frames.stamps import EPOCH, usual_step
from superellipse_tracker.scan import SECOND
from superellipse_tracker.sensors.intake import Warn

STAMP_FILES = ("times.txt", "timestamps.txt")
POSE_FILE = "poses.txt"
USUAL_RATE = 10.0  # Hz, of most spinning Lidars and data sets
SPARSEST = 10  # numbers whose uneven steps are usually larger are a clock's, and no count with gaps
GAP = 0.25  # of a period, by which a step may fall short of the next multiple
RATES = (0.01, 10_000.0)  # Hz
FLOATS = (3, 64)


class FrameOptions(NamedTuple):
    """What the user says of a folder."""

    rate: float | None = None
    poses: Path | None = None
    floats: int | None = None
    points: str | None = None

    def checked(self) -> FrameOptions:
        for name, (least, most) in (("rate", RATES), ("floats", FLOATS)):
            if (value := getattr(self, name)) is not None and not least <= value <= most:
                raise InputError(f"--{name} must be from {least:g} to {most:g}, not {value:g}")
        if self.points not in (None, "sensor", "world"):
            raise InputError(f"--points must be sensor or world, not '{printable(str(self.points))}'")
        return self


class Timeline(NamedTuple):
    frames: list[Path]
    stamps: list[int]
    poses: Array | None  # (N, 4, 4)


def text_files(home: Path, options: FrameOptions) -> list[Path]:
    """All that the timeline may depend on."""
    poses = _pose_file(home, options)
    found = companion(home, *STAMP_FILES), poses, poses and _calibration(home, poses)
    return [path for path in found if path]


def timeline_of(
    frames: list[Path], options: FrameOptions, warn: Warn, inform: Callable[[str], None]
) -> Timeline:
    home, names = frames[0].parent, read_names(frames)
    poses = _poses(home, options, names, inform)
    own = None if options.rate else _own_stamps(home, names, inform)
    matrices = None
    if poses:  # at another rate than the frames', only the names can match them where --rate is given
        matrices = poses.for_frames(
            names, own or (names.stamps if len(poses.matrices) != len(frames) else None)
        )
    if own:
        stamps = own
    elif poses and not options.rate and (poses.lines.times or poses.lines.may_be_seconds):
        stamps = poses.lines.stamps_of(poses.lines.rows_for(names, "poses"))
        inform(f"stamps: from {poses.lines.path}")
    else:
        stamps = _even_stamps(names, options.rate, warn, inform)
    return Timeline(names.frames, stamps, matrices)


def _own_stamps(home: Path, names: Names, inform: Callable[[str], None]) -> list[int] | None:
    """A file beside the frames' folder may be a camera's or another run's, so their names come before it."""
    path = companion(home, *STAMP_FILES)
    if path and (not names.stamps or path.parent.samefile(home)):
        table = Table(path)
        if export_around(home):
            listed = FrameList(path, table.lines, times=table.decimals(0), unit=SECOND)
        else:
            listed = frame_list(table, [at for at in range(table.width) if at != table.names], names)
        stamps = listed.stamps_of(listed.rows_for(names, "stamps"))
        inform(f"stamps: from {path}")
        return stamps
    if names.stamps:
        inform("stamps: from the frames' names" + f", and not from {path}" * bool(path))
    return names.stamps


def _even_stamps(names: Names, rate: float | None, warn: Warn, inform: Callable[[str], None]) -> list[int]:
    """From 0 s. A frame that the names show to be missing keeps its time."""
    ticks = names.stamps or names.numbers or list(range(len(names.frames)))
    steps, usual = [b - a for a, b in pairwise(ticks)], usual_step(ticks)
    unit: float = math.gcd(*steps) or 1
    unit = usual if names.stamps or usual > SPARSEST * unit else unit
    span = f"{printable(names.frames[0].name)} to {printable(names.frames[-1].name)}"
    if not rate and (unit != 1 or names.needs_rate):
        raise InputError(
            f"the frames {span} have no stamps, and their numbers leave the rate open: give --rate HZ"
        )
    if not rate and steps:
        warn(
            "advice on the rate",
            f"the frames have no stamps, so they are taken to come at {USUAL_RATE:g} Hz. If they do not, all "
            "speeds are wrong: give --rate HZ, or a times.txt",
        )
    periods = [0, *accumulate(max(math.floor(step / unit + GAP), 1) for step in steps)]
    stamps = [round(count * SECOND / (rate or USUAL_RATE)) for count in periods]
    if stamps[-1] >= EPOCH[1]:
        raise InputError(f"the numbers of the frames {span} are too far apart for one recording")
    if steps:
        missing = periods[-1] - len(steps)
        inform(
            f"stamps: at {rate or USUAL_RATE:g} Hz"
            + f", a frame for each {unit:g} in the names" * (unit != 1 and not names.stamps)
            + f", with gaps for {missing} that the names skip" * bool(missing)
        )
    return stamps


def _poses(home: Path, options: FrameOptions, names: Names, inform: Callable[[str], None]) -> Poses | None:
    if not (path := _pose_file(home, options)):
        if (unused := companion(home, POSE_FILE)) and not export_around(home):
            inform(f"{unused} is not used; if it holds the sensor's poses, give it with --poses")
        return None
    poses = read_poses(path, names)
    inform(f"poses: from {path}")
    poses.matrices = of_the_lidar(poses.matrices, _calibration(home, path), inform)
    return poses


def _pose_file(home: Path, options: FrameOptions) -> Path | None:
    """The one that was named, which may lie beside the frames; or an export's own, if that was odometry."""
    if options.poses:
        return (
            options.poses if options.poses.exists() else companion(home, str(options.poses)) or options.poses
        )
    export = export_around(home)
    return export[0] / POSE_FILE if export and export[1].odometry else None


def _calibration(home: Path, poses: Path) -> Path | None:
    beside = (poses.with_name(name) for name in CALIBRATION_FILES)
    return companion(home, *CALIBRATION_FILES) or next((path for path in beside if path.is_file()), None)
