"""Cuboids in ASAM OpenLABEL 1.0.0, written frame by frame."""

from __future__ import annotations

import json
import math
from typing import Any, BinaryIO

from superellipse_tracker import __version__
from superellipse_tracker.arrays import Array
from superellipse_tracker.io.outputs.tables import seconds
from superellipse_tracker.result import Result
from superellipse_tracker.track import Track

FIELDS = {
    "box": "cuboid",
    "velocity": "vec",
    "class_probability": "num",
    "moving": "boolean",
    "unseen": "boolean",
}
START = "start"  # the system that stays with the ground, where the tracking frame moves


class OpenLabel:
    def __init__(self, file: BinaryIO, bag: str, offline: bool) -> None:
        self._file, self._count = file, 0
        self._objects: dict[str, dict[str, Any]] = {}
        self._systems: dict[str, dict[str, Any]] = {}
        metadata = {
            "schema_version": "1.0.0",
            "annotator": f"superellipse_tracker {__version__}{' --offline' * offline}",
            "comment": "Machine-made labels. No person has checked them.",
            "tagged_file": bag,
        }
        file.write(f'{{"openlabel":{{"metadata":{json.dumps(metadata)},"frames":{{'.encode())

    def add(self, result: Result) -> None:
        frame, sensor = result.frame or "scan", f"{result.source} sensor".strip()
        transforms = self._link(sensor, "sensor_cs", frame, result.sensor_pose)
        if result.steadying is not None:
            transforms |= self._link(frame, "local_cs", START, result.steadying)
        content = {
            "frame_properties": {"timestamp": seconds(result.stamp_ns), "transforms": transforms},
            "objects": {str(t.id): {"object_data": _data(t, frame, result.stamp_ns)} for t in result.tracks},
        }
        text = json.dumps(content, separators=(",", ":"))
        self._file.write(f'{"," * bool(self._count)}\n"{self._count}":{text}'.encode())
        for track in result.tracks:
            known = self._objects.setdefault(str(track.id), {"name": str(track.id), "frame_intervals": []})
            known["type"], intervals = track.class_name, known["frame_intervals"]
            if not intervals or intervals[-1]["frame_end"] < self._count - 1:
                intervals.append({"frame_start": self._count})
            intervals[-1]["frame_end"] = self._count
        self._count += 1

    def finish(self) -> None:
        for known in self._objects.values():
            pointers = {
                name: {"type": kind, "frame_intervals": known["frame_intervals"]}
                for name, kind in FIELDS.items()
            }
            known["object_data_pointers"] = pointers
        for name, system in self._systems.items():
            system["children"] = [child for child, other in self._systems.items() if other["parent"] == name]
        rest = {
            "objects": self._objects,
            "coordinate_systems": self._systems,
            "frame_intervals": [{"frame_start": 0, "frame_end": self._count - 1}],
        }
        self._file.write(f"\n}},{json.dumps(rest)[1:]}}}\n".encode())

    def _link(self, child: str, kind: str, parent: str, pose: Array) -> dict[str, Any]:
        self._systems[child] = {"type": kind, "parent": parent}
        self._systems.setdefault(parent, {"type": "scene_cs", "parent": ""})
        matrix = {"matrix4x4": pose.round(7).ravel().tolist()}
        return {f"{child}_to_{parent}": {"src": child, "dst": parent, "transform_src_to_dst": matrix}}


def _data(track: Track, frame: str, stamp_ns: int) -> dict[str, Any]:
    turn = 0, 0, math.sin(track.yaw / 2), math.cos(track.yaw / 2)
    box = track.x, track.y, track.z + track.height / 2, *turn, track.length, track.width, track.height
    velocity = [round(track.vx, 4), round(track.vy, 4), 0]
    return {
        "cuboid": [{"name": "box", "val": [round(value, 5) for value in box], "coordinate_system": frame}],
        "vec": [{"name": "velocity", "val": velocity, "coordinate_system": frame}],
        "num": [{"name": "class_probability", "val": round(track.class_probability, 3)}],
        "boolean": [
            {"name": "moving", "val": track.moving},
            {"name": "unseen", "val": track.last_seen_ns < stamp_ns},
        ],
    }
