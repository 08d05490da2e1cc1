"""A folder of frames as a bag's file: clouds on /points, and their poses on /tf."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from superellipse_tracker.arrays import Array, transformed
from superellipse_tracker.errors import InputError
from superellipse_tracker.messages.common import cloud, header, transform
from superellipse_tracker.replay.bags.base import MADE, Record, Topic, made_clouds
from superellipse_tracker.replay.exports.sweeps import restored
from superellipse_tracker.replay.frames.floats import floats_a_point
from superellipse_tracker.replay.frames.listing import export_around
from superellipse_tracker.replay.frames.readers import Columns, read_frame, viewpoint_of
from superellipse_tracker.replay.frames.timeline import FrameOptions, text_files, timeline_of
from superellipse_tracker.replay.typestore import TF_KIND, make
from superellipse_tracker.sensing import rotations
from superellipse_tracker.sensing.frames import FIXED_FRAMES
from superellipse_tracker.sensing.intake import Warn
from superellipse_tracker.sensing.levelling import OPTICAL_MARK

POINTS, TF = made_clouds("/points"), Topic("/tf", TF_KIND, MADE)
SENSOR = "lidar"
TRIED = 3  # frames, in case some cannot be read
FAR_NEARER = 2.0  # times; less may be a sensor that looks one way


class FrameFolder:
    """A frame is read when its turn comes."""

    def __init__(
        self, frames: list[Path], options: FrameOptions, warn: Warn, inform: Callable[[str], None]
    ) -> None:
        self._frames, self._stamps, given = timeline_of(frames, options, warn, inform)
        self.paths = [*frames, *text_files(frames[0].parent, options)]
        export = export_around(frames[0].parent)
        self._export = export[0] if export else None
        self._sensor = f"{SENSOR}_{OPTICAL_MARK}" if export and export[1].optical else SENSOR
        self._floats = options.floats or 0
        if not self._floats and (bare := [path for path in frames if path.suffix.lower() == ".bin"]):
            self._floats = floats_a_point(bare)
            inform(f"the frames have {self._floats} floats a point")
        self._poses: list[Array | None] = self._viewpoints(inform) if given is None else list(given)
        # By PCL's rule, a viewpoint lies among the points. A file of poses goes with points about the sensor.
        self._in_the_world = self._lie_in_the_world(unless_shown=given is None)
        if self._in_the_world:
            inform("the frames' points are already placed by their poses")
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
        columns, pose = read_frame(self._frames[index], self._floats), self._pose(index)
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

    def _lie_in_the_world(self, unless_shown: bool) -> bool:
        """A Lidar's points lie around it, which shows in a frame that was taken far from the origin."""
        known = [(index, pose[:3, 3]) for index, pose in enumerate(self._poses) if pose is not None]
        known.sort(key=lambda item: float(np.linalg.norm(item[1])))
        for index, place in known[::-1][:TRIED]:
            with suppress(InputError):
                points = _points(read_frame(self._frames[index], self._floats))
                points = points[np.isfinite(points).all(1) & points.any(1)]
                if not len(points):
                    continue
                to_sensor, to_origin = (np.median(np.linalg.norm(points - p, axis=1)) for p in (place, 0))
                nearest = np.linalg.norm(points, axis=1).min()
                if to_origin > FAR_NEARER * to_sensor and nearest > to_sensor:
                    return True
                return unless_shown and to_sensor < FAR_NEARER * to_origin
        return unless_shown and bool(known)


def _points(columns: Columns) -> Array:
    with np.errstate(invalid="ignore"):
        return np.column_stack([columns.get(name, np.zeros(len(columns["x"]))) for name in "xyz"]).astype(
            float
        )


def _odometry(stamp: int, sensor: str, pose: Array) -> Any:
    link = transform(make, stamp, FIXED_FRAMES[0], sensor, rotations.pose_of(pose))
    return make("tf2_msgs/TFMessage", transforms=[link])
