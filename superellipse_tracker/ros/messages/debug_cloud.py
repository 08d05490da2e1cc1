"""A cloud that shows what each point was taken for."""

from __future__ import annotations

from typing import Any

import numpy as np

from superellipse_tracker.arrays import transformed
from superellipse_tracker.palette import point_colours
from superellipse_tracker.result import Result
from superellipse_tracker.ros.messages.common import Make, cloud, header
from superellipse_tracker.scan import SECOND
from superellipse_tracker.sensors import rotations

LASTING = SECOND // 2  # for which another sensor's last scan stays in the cloud


class DebugClouds:
    """Each holds the latest scan of every sensor, since a viewer shows one message at a time."""

    def __init__(self) -> None:
        self._latest: dict[str, tuple[Result, Any]] = {}

    def cloud(self, make: Make, result: Result) -> Any:
        self._latest[result.source] = result, result.returns()
        parts = [
            (points if other is result else transformed(points, _between(other, result)), labels)
            for other, (points, labels) in self._latest.values()
            if other.frame == result.frame and abs(result.stamp_ns - other.stamp_ns) <= LASTING
        ]
        points, labels = map(np.concatenate, zip(*parts))
        columns = dict(zip("xyz", points.T.astype(np.float32)))
        columns |= {
            "label": labels.astype(np.int32),
            "rgb": point_colours(labels, result.tracks).view(np.float32),
        }
        return cloud(make, header(make, result.stamp_ns, result.frame), columns)


def _between(earlier: Result, later: Result) -> Any:
    return rotations.inverse(later.to_steady) @ earlier.to_steady
