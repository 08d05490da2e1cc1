"""Transforms kept by tf2_ros, where it is installed."""

from __future__ import annotations

import numpy as np
from rclpy.duration import Duration
from rclpy.time import Time

from superellipse_tracker.arrays import Array
from superellipse_tracker.errors import printable
from superellipse_tracker.messages.common import transform
from superellipse_tracker.ros.factory import make
from superellipse_tracker.scan import SECOND
from superellipse_tracker.sensing import rotations
from superellipse_tracker.sensing.transforms import HISTORY, NoTransformError, Transforms, TransformTree

try:
    import tf2_ros
except ImportError:
    tf2_ros = None

OFFSET = 1  # ns added to every stamp, since to tf2 a stamp of zero means "the latest"


class Tf2Transforms(Transforms):
    def __init__(self) -> None:
        super().__init__()
        self._buffer = tf2_ros.Buffer(cache_time=Duration(nanoseconds=HISTORY + 5 * SECOND))
        self._static: dict[str, tuple[str, Array]] = {}  # by child: parent and pose

    def _store(self, parent: str, child: str, stamp: int | None, pose: Array) -> None:
        if stamp is None:
            self._static[child] = parent, pose
        else:
            self._static.pop(child, None)
        store = self._buffer.set_transform_static if stamp is None else self._buffer.set_transform
        store(transform(make, (stamp or 0) + OFFSET, parent, child, pose), "superellipse_tracker")

    def _pose(self, parent: str, child: str, stamp: int | None) -> Array:
        try:
            when = Time(nanoseconds=0 if stamp is None else stamp + OFFSET)
            found = self._buffer.lookup_transform(parent, child, when).transform
        except tf2_ros.TransformException as error:
            raise NoTransformError(printable(str(error))) from None
        t, q = found.translation, found.rotation
        return rotations.matrix(np.array([t.x, t.y, t.z, q.x, q.y, q.z, q.w]))

    def _forget_dynamic(self) -> None:
        self._buffer.clear()  # from Lyrical on, this takes the static transforms too
        for child, (parent, pose) in list(self._static.items()):
            self._store(parent, child, None, pose)


def best_transforms() -> Transforms:
    return Tf2Transforms() if tf2_ros else TransformTree()
