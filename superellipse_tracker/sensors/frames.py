"""The frame that results come in, and the one in which the tracker is given its scans."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from superellipse_tracker.arrays import Array, transformed
from superellipse_tracker.errors import printable
from superellipse_tracker.sensors import rotations
from superellipse_tracker.sensors.levelling import OPTICAL_MARK, UPRIGHT, levelling
from superellipse_tracker.sensors.returns import Returns
from superellipse_tracker.sensors.transforms import TransformTree

FIXED_FRAMES = ("odom", "map")  # in order of preference


class Frames(NamedTuple):
    output: str = ""
    working: str = ""  # upright, and as fixed as TF has one
    fixed: bool = False  # whether TF gives the sensor's motion


def fixed_frame(transforms: TransformTree, source: str, so_far: str = "") -> str:
    """odom, else map, else none; but never a step down from `so_far`."""
    return next((f for f in FIXED_FRAMES if f == so_far or transforms.connected(f, source)), "")


class FrameChooser:
    def __init__(self, transforms: TransformTree, inform: Callable[[str], None]) -> None:
        self._transforms, self._inform = transforms, inform
        self._levelled: dict[str, str] = {}
        self.links: list[tuple[str, str, Array]] = []  # the level frames: parent, child and pose

    def choose(self, wanted: str, source: str, returns: Returns, stamp: int, so_far: Frames) -> Frames:
        transforms, root = self._transforms, self._transforms.root(source)
        if fixed := wanted if wanted in FIXED_FRAMES else fixed_frame(transforms, source, so_far.working):
            return Frames(wanted or fixed, fixed, True)
        moves = transforms.is_dynamic(root, source)
        if not moves and (wanted not in ("", source) or returns.misses is not None):
            return Frames(wanted or source, wanted or source)
        working = root if moves else self._level(root, source, returns)
        if not wanted and so_far.working == working:
            return so_far
        upright = wanted or abs(transforms.lookup(working, source, stamp)[2, 2]) > np.cos(UPRIGHT)
        return Frames(wanted or (source if upright else working), working, moves)

    def _level(self, frame: str, source: str, returns: Returns) -> str:
        """A level frame beside `frame`, if the first cloud shows that to be tilted."""
        if frame not in self._levelled and len(returns.points):
            rotation, tilt = levelling(
                transformed(returns.points, self._transforms.lookup(frame, source, 0)), frame
            )
            self._levelled[frame] = frame
            if frame and not np.allclose(rotation, np.eye(3)):
                link = np.eye(4)
                link[:3, :3], self._levelled[frame] = rotation.T, f"{frame}_level"
                self.links.append((frame, f"{frame}_level", rotations.pose_of(link)))
                self._transforms.add(frame, f"{frame}_level", None, self.links[-1][2])
                causes = ["is an optical frame"] * (OPTICAL_MARK in frame)
                causes += [f"is tilted by {np.degrees(tilt):.1f}° against the ground"] * bool(tilt)
                self._inform(
                    f"'{printable(frame)}' {' and '.join(causes)}: levelled as '{printable(frame)}_level'"
                )
        return self._levelled.get(frame, frame)
