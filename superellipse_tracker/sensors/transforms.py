"""A TF tree that needs no ROS.

The node uses it too, and not tf2_ros: that rounds the last digit differently, and over some seconds a filter
on clutter makes millimetres of it. With one tree, a bag gives the same tracks live and in replay.
"""

from __future__ import annotations

import bisect
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.errors import InputError, printable
from superellipse_tracker.scan import JUMP_BACK, MAX_COORDINATE, SECOND
from superellipse_tracker.sensors import rotations

MAX_FRAMES = 2000
MAX_SAMPLES = 20_000  # of one link
HISTORY = 10 * SECOND  # as in tf2
TOLERANCE = SECOND // 2  # how far past its known transforms a pose is carried on
QUATERNION_ERROR = 0.01  # of its squared length, as in tf2
LISTED_FRAMES = 30


class NoTransformError(InputError):
    """Two frames are not connected at some time."""


@dataclass
class Link:
    parent: str
    span: tuple[int, int] | None  # the stamps that are known; None for a static link


def frame_name(text: str) -> str:
    return text.lstrip("/")


def nanoseconds_of(stamp: Any) -> int:
    return int(stamp.sec) * SECOND + int(stamp.nanosec)


def stamp_of(message: Any) -> int:
    return nanoseconds_of(message.header.stamp)


def tf_topics(*names: str) -> dict[str, bool]:
    """/tf and /tf_static, and the same in each namespace that a name lies in; true for the static ones."""
    spaces = {name[: index + 1] for name in names for index, letter in enumerate(name) if letter == "/"}
    return {space + leaf: leaf != "tf" for space in sorted({"/", *spaces}) for leaf in ("tf", "tf_static")}


class TransformTree:
    def __init__(self) -> None:
        self._links: dict[str, Link] = {}  # by child, as are the next two
        self._static: dict[str, Array] = {}
        self._samples: dict[str, tuple[list[int], list[Array]]] = {}  # stamps, and the poses at them

    def add_message(self, transform: Any, static: bool, afresh: bool = False) -> None:
        """Takes a geometry_msgs/TransformStamped. `afresh` forgets what others said of moving links."""
        if afresh:
            self._forget_moving_links()
        t, q = transform.transform.translation, transform.transform.rotation
        pose = np.array([t.x, t.y, t.z, q.x, q.y, q.z, q.w], float)
        stamp = None if static else stamp_of(transform)
        self.add(transform.header.frame_id, transform.child_frame_id, stamp, pose)

    def add(self, parent: str, child: str, stamp: int | None, pose: Array) -> None:
        """The child's pose in its parent; for all time if there is no stamp."""
        parent, child = frame_name(parent), frame_name(child)
        if fault := self._fault(parent, child, stamp, pose):
            raise InputError(f"the transform '{printable(parent)}' -> '{printable(child)}' {fault}")
        known = self._links.get(child)
        span = known.span if known and known.parent == parent else None
        if stamp is not None and span and stamp < span[1] - JUMP_BACK:  # the bag has looped
            self.rewind(stamp)
            span = None
        pose = np.concatenate([pose[:3], pose[3:] / math.hypot(*pose[3:].tolist())])
        self._store(parent, child, stamp, pose)
        if stamp is not None:
            last = max(span[1], stamp) if span else stamp
            span = max(min(span[0], stamp) if span else stamp, last - HISTORY), last
        self._links[child] = Link(parent, None if stamp is None else span)

    def rewind(self, stamp: int) -> None:
        """Time has jumped back to `stamp`: forgets the dynamic links, unless they already have."""
        if any(link.span and link.span[1] > stamp + JUMP_BACK for link in self._links.values()):
            self._forget_moving_links()

    def _forget_moving_links(self) -> None:
        self._links = {child: link for child, link in self._links.items() if link.span is None}
        self._samples.clear()

    def root(self, frame: str, below: str | None = None) -> str:
        """The frame's last ancestor, or its last before `below`."""
        line = self._ancestry(frame)
        return line[line.index(below) - 1] if below in line[1:] else line[-1]

    @property
    def frames(self) -> list[str]:
        return sorted({*self._links, *(link.parent for link in self._links.values())})

    def has(self, frame: str) -> bool:
        return frame in self._links or any(link.parent == frame for link in self._links.values())

    def has_moving_child(self, frame: str) -> bool:
        return any(link.parent == frame and link.span for link in self._links.values())

    def connected(self, first: str, second: str) -> bool:
        return self.root(first) == self.root(second)

    def is_dynamic(self, target: str, source: str) -> bool:
        """Whether a link between two connected frames moves."""
        return any(self._links[child].span for side in self._path(target, source) for child in side)

    def covers(self, target: str, source: str, stamp: int) -> bool:
        """Whether no transform still to come could change `lookup`."""
        if not self.connected(target, source):
            return False
        spans = (self._links[child].span for side in self._path(target, source) for child in side)
        return all(span is None or 2 * span[0] - span[1] <= stamp <= span[1] for span in spans)

    def require(self, target: str, source: str) -> None:
        if not self.connected(target, source):
            known = ", ".join(map(printable, self.frames[:LISTED_FRAMES])) or "none"
            more = ", ..." if len(self.frames) > LISTED_FRAMES else ""
            raise NoTransformError(
                f"no transform from '{printable(source)}' to '{printable(target)}'; "
                f"known frames: {known}{more}"
            )

    def lookup(self, target: str, source: str, stamp: int) -> Array:
        """The matrix that takes points from `source` to `target`."""
        if target == source:
            return np.eye(4)
        self.require(target, source)
        poses = [np.eye(4), np.eye(4)]
        for side, children in enumerate(self._path(target, source)):
            for child in children:
                poses[side] = self._link_pose(child, stamp) @ poses[side]
        return rotations.inverse(poses[0]) @ poses[1]

    def _link_pose(self, child: str, stamp: int) -> Array:
        parent, span = self._links[child].parent, self._links[child].span
        if span is None or span[0] <= stamp <= span[1]:
            return self._pose(child, None if span is None else stamp)
        edge = min(max(stamp, span[0]), span[1])
        if abs(stamp - edge) > TOLERANCE:
            raise NoTransformError(
                f"the transform '{printable(parent)}' -> '{printable(child)}' is "
                f"{abs(stamp - edge) / SECOND:.3g} s {'older' if edge < stamp else 'newer'} than the scan"
            )
        inner = min(max(2 * edge - stamp, span[0]), span[1])
        pose = self._pose(child, edge)
        if 2 * abs(edge - inner) < abs(stamp - edge):  # too short a history to tell a velocity
            return pose
        return rotations.blend(self._pose(child, inner), pose, (stamp - inner) / (edge - inner))

    def _ancestry(self, frame: str) -> list[str]:
        line = [frame]
        while line[-1] in self._links:
            line.append(self._links[line[-1]].parent)
        return line

    def _path(self, target: str, source: str) -> tuple[list[str], list[str]]:
        """The children on the way up from each frame to their nearest common ancestor."""
        first, second = self._ancestry(target), self._ancestry(source)
        common = len(set(first) & set(second))
        return first[:-common], second[:-common]

    def _fault(self, parent: str, child: str, stamp: int | None, pose: Array) -> str:
        if not parent or not child:
            return "has an empty frame name"
        values = pose.tolist()
        if not all(abs(value) < MAX_COORDINATE for value in values):
            return f"is not finite or lies beyond {MAX_COORDINATE:g} m"
        if not math.isclose(math.hypot(*values[3:]) ** 2, 1, abs_tol=QUATERNION_ERROR):
            return f"has a quaternion of length {math.hypot(*values[3:]):.3g}, not 1"
        if stamp is not None and stamp < 0:
            return "has a negative stamp"
        if child in self._ancestry(parent):
            return "would close a loop"
        if child not in self._links and len(self._links) >= MAX_FRAMES:
            return f"is past the limit of {MAX_FRAMES:,} frames"
        return ""

    def _store(self, parent: str, child: str, stamp: int | None, pose: Array) -> None:
        if stamp is None:
            self._static[child] = rotations.matrix(pose)
            return
        link = self._links.get(child)
        if link is None or link.parent != parent or link.span is None:
            self._samples[child] = [], []
        stamps, poses = self._samples[child]
        index = bisect.bisect_left(stamps, stamp)
        if stamps[index : index + 1] != [stamp]:
            stamps.insert(index, stamp)
            poses.insert(index, pose)
        stale = max(bisect.bisect_left(stamps, stamps[-1] - HISTORY) - 1, len(stamps) - MAX_SAMPLES, 0)
        del stamps[:stale], poses[:stale]

    def _pose(self, child: str, stamp: int | None) -> Array:
        """The matrix of a child's link, at a stamp within its span."""
        if stamp is None:
            return self._static[child]
        stamps, poses = self._samples[child]
        after = bisect.bisect_left(stamps, stamp)
        if after == 0 or stamps[after] == stamp:
            return rotations.matrix(poses[after])
        share = (stamp - stamps[after - 1]) / (stamps[after] - stamps[after - 1])
        return rotations.blend(rotations.matrix(poses[after - 1]), rotations.matrix(poses[after]), share)
