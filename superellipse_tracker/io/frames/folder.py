"""A folder of frames as a bag's file: clouds on /points, and their poses on /tf."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from superellipse_tracker.arrays import Array, transformed
from superellipse_tracker.errors import InputError
from superellipse_tracker.io.bags.base import MADE, Record, Topic, made_clouds
from superellipse_tracker.io.exports.manifest import MANIFEST
from superellipse_tracker.io.exports.sweeps import SWEEPS, restored
from superellipse_tracker.io.frames.bare import layout_of
from superellipse_tracker.io.frames.listing import export_around
from superellipse_tracker.io.frames.pcd import viewpoint_of
from superellipse_tracker.io.frames.placement import SENSOR, WORLD, placement_of
from superellipse_tracker.io.frames.readers import KITTI, Columns, read_frame
from superellipse_tracker.io.frames.timeline import FrameOptions, text_files, timeline_of
from superellipse_tracker.io.typestore import TF_KIND, make
from superellipse_tracker.ros.messages.common import cloud, header, transform
from superellipse_tracker.scan import MAX_COORDINATE
from superellipse_tracker.sensors import rotations
from superellipse_tracker.sensors.frames import FIXED_FRAMES
from superellipse_tracker.sensors.intake import Warn
from superellipse_tracker.sensors.levelling import OPTICAL_MARK

POINTS, TF = made_clouds("/points"), Topic("/tf", TF_KIND, MADE)
FRAME = "lidar"
PLACEMENTS = {SENSOR: "about the sensor", WORLD: "placed in the world already"}


def companions_of(home: Path, options: FrameOptions) -> list[Path]:
    """All else that reading the frames of this folder may open."""
    paths = text_files(home, options)
    if export := export_around(home):
        paths += [export[0] / MANIFEST, *sorted(export[0].glob(f"{SWEEPS}/*"))]
    return paths


class FrameFolder:
    """A frame is read when its turn comes."""

    def __init__(
        self, frames: list[Path], options: FrameOptions, warn: Warn, inform: Callable[[str], None]
    ) -> None:
        self._frames, self._stamps, given = timeline_of(frames, options, warn, inform)
        export = export_around(frames[0].parent)
        self._export = export[0] if export else None
        self._sensor = f"{FRAME}_{OPTICAL_MARK}" if export and export[1].optical else FRAME
        self._layout = KITTI
        if bare := [path for path in frames if path.suffix.lower() == ".bin"]:
            self._layout = KITTI if export and not options.floats else layout_of(bare, options.floats)
            inform(f"the frames have {self._layout} a point")
        self._poses: list[Array | None] = self._viewpoints(inform) if given is None else list(given)
        if options.points == WORLD and not self._poses:
            raise InputError(
                "--points world needs the sensor's poses: give --poses, or a VIEWPOINT in each .pcd"
            )
        self._in_the_world = False
        if self._poses:
            placement, reason = (
                (options.points, "--points says so") if options.points else self._placement(given is None)
            )
            self._in_the_world = placement == WORLD
            inform(f"points: {PLACEMENTS[placement]}, since {reason}")
        self.counts, self.damage = {POINTS: len(frames), TF: len(self._poses)}, ""

    def records(self, names: Collection[str]) -> Iterator[Record]:
        for index, stamp in enumerate(self._stamps):
            if TF.name in names and (pose := self._pose(index)) is not None:
                yield Record(TF, stamp, b"", partial(_odometry, stamp, self._sensor, pose))
            if POINTS.name in names:
                yield Record(POINTS, stamp, b"", partial(self._message, index))

    def _pose(self, index: int) -> Array | None:
        return self._poses[index] if self._poses else None

    def _message(self, index: int) -> Any:
        columns, pose = read_frame(self._frames[index], self._layout), self._pose(index)
        if self._in_the_world:
            if pose is None:
                raise InputError(
                    f"cannot read {self._frames[index]}: it has no VIEWPOINT, as the others have"
                )
            points = _points(columns)
            points[(points == 0).all(1)] = np.nan  # no return
            columns |= dict(zip("xyz", transformed(points, rotations.inverse(pose)).T.astype(np.float32)))
        top = header(make, self._stamps[index], self._sensor)
        kept = self._export and restored(self._export, self._frames[index].stem, top, columns)
        return kept or cloud(make, top, columns)

    def _viewpoints(self, inform: Callable[[str], None]) -> list[Array | None]:
        """Those that SLAM tools put into .pcd files; none if the sensor is at the origin in all."""
        poses = [viewpoint_of(path) if path.suffix.lower() == ".pcd" else None for path in self._frames]
        if all(pose is None or np.array_equal(pose, np.eye(4)) for pose in poses):
            return []
        inform("poses: from the frames' VIEWPOINT")
        return poses

    def _placement(self, are_viewpoints: bool) -> tuple[str, str]:
        if self._export:
            return SENSOR, "they are an export's"
        posed = [(frame, pose) for frame, pose in zip(self._frames, self._poses) if pose is not None]
        tried: set[int] = set()
        faults: dict[int, InputError] = {}

        def returns_of(index: int) -> Array:
            tried.add(index)
            try:
                points = _points(read_frame(posed[index][0], self._layout))
            except InputError as error:  # it is named when its turn comes
                points, faults[index] = np.zeros((0, 3)), error
            return points[(np.abs(points) < MAX_COORDINATE).all(1) & points.any(1)]

        try:
            return placement_of(np.array([pose for _, pose in posed]), returns_of, are_viewpoints)
        except InputError:
            if faults and len(faults) == len(tried):  # that is the cause, then
                raise faults.popitem()[1] from None
            raise


def _points(columns: Columns) -> Array:
    with np.errstate(invalid="ignore"):
        return np.column_stack([columns.get(name, np.zeros(len(columns["x"]))) for name in "xyz"]).astype(
            float
        )


def _odometry(stamp: int, sensor: str, pose: Array) -> Any:
    link = transform(make, stamp, FIXED_FRAMES[0], sensor, rotations.pose_of(pose))
    return make("tf2_msgs/TFMessage", transforms=[link])
