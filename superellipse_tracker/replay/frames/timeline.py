"""When and where each frame of a folder was taken, from whatever says so."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from superellipse_tracker.arrays import Array
from superellipse_tracker.errors import InputError, printable
from superellipse_tracker.replay.frames.listing import companion, export_around
from superellipse_tracker.replay.frames.poses import Poses, of_the_lidar, read_poses, seem_a_cameras
from superellipse_tracker.replay.frames.stamps import stamps_from_names, stamps_in
from superellipse_tracker.scan import SECOND
from superellipse_tracker.sensing.intake import Warn

STAMP_FILES = ("times.txt", "timestamps.txt")
POSE_FILE, CALIBRATION_FILE = "poses.txt", "calib.txt"
USUAL_RATE = 10.0  # Hz, of most spinning Lidars and data sets


class FrameOptions(NamedTuple):
    """What the user says of a folder."""

    rate: float | None = None
    poses: Path | None = None
    floats: int | None = None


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
    home, named = frames[0].parent, stamps_from_names(frames)
    if named:  # 1.25 is before 1.5, though 25 is more than 5
        frames, named = [frame for _, frame in sorted(zip(named, frames))], sorted(named)
    poses = _poses(home, options, warn, inform)
    stamps = None if options.rate else _listed_stamps(frames, inform)
    if named and not (stamps or options.rate):
        stamps = named
        inform("stamps: from the frames' names")
    if poses and poses.stamps and stamps:
        return Timeline(frames, stamps, poses.at(stamps, frames))

    matrices = poses.one_for_each(frames) if poses else None
    if poses and poses.stamps and not options.rate:
        stamps = poses.stamps
        inform(f"stamps: from {poses.path}")
    if not stamps and not options.rate and len(frames) > 1:
        warn(
            "advice on the rate",
            f"the frames have no stamps, so they are taken to come at {USUAL_RATE:g} Hz. If they do not, all "
            "speeds are wrong: give --rate HZ, or a times.txt",
        )
    period = SECOND / (options.rate or USUAL_RATE)
    return Timeline(frames, stamps or [round(index * period) for index in range(len(frames))], matrices)


def _listed_stamps(frames: list[Path], inform: Callable[[str], None]) -> list[int] | None:
    if not (path := companion(frames[0].parent, *STAMP_FILES)):
        return None
    stamps = stamps_in(path)
    if len(stamps) != len(frames):
        raise InputError(
            f"{path} has {len(stamps)} stamps, but there are {len(frames)} frames, "
            f"{printable(frames[0].name)} to {printable(frames[-1].name)}: it needs a line for each. "
            "To do without it, give --rate HZ"
        )
    inform(f"stamps: from {path}")
    return stamps


def _poses(home: Path, options: FrameOptions, warn: Warn, inform: Callable[[str], None]) -> Poses | None:
    if not (path := _pose_file(home, options)):
        if (unused := companion(home, POSE_FILE)) and not export_around(home):
            inform(f"{unused} is not used; if it holds the sensor's poses, give it with --poses")
        return None
    poses = read_poses(path)
    inform(f"poses: from {path}")
    poses.matrices = of_the_lidar(poses, _calibration(home, path), inform)
    if seem_a_cameras(poses.matrices):
        warn(
            "advice on the poses",
            f"the poses in {path} lead upwards. If they are a camera's, as KITTI's own are, put the "
            f"sequence's {CALIBRATION_FILE} beside the frames",
        )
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
    beside = poses.with_name(CALIBRATION_FILE)
    return companion(home, CALIBRATION_FILE) or (beside if beside.is_file() else None)
