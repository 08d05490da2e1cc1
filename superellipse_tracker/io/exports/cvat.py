"""Tracks for CVAT, in Datumaro's own format.

CVAT makes loose boxes of KITTI's tracklets. It makes a track of the boxes that have a `track_id` and a
`keyframe`, in a few formats only.
"""

from __future__ import annotations

import io
import json
import zipfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from superellipse_tracker.io.exports.manifest import MACHINE_MADE, README
from superellipse_tracker.io.exports.tracklets import LABELS, Sighting, Tracklet

ANNOTATIONS = "annotations/default.json"
POINT_CLOUD = 6  # Datumaro's number for that kind of media


def write_for_cvat(path: Path, tracklets: Sequence[Tracklet], names: Sequence[str]) -> None:
    """`names` are those of the frames' files, without `.pcd`."""
    labels = [{"name": label, "parent": "", "attributes": []} for label in LABELS]
    top = {
        "info": {},
        "media_type": POINT_CLOUD,
        "categories": {"label": {"labels": labels, "attributes": ["occluded"]}},
    }
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        with io.TextIOWrapper(archive.open(ANNOTATIONS, "w", force_zip64=True)) as file:
            file.write(json.dumps(top)[:-1] + ', "items": [')
            for frame, (name, boxes) in enumerate(zip(names, _boxes(tracklets, len(names)))):
                item = {"id": name, "attr": {"frame": frame}, "point_cloud": {"path": f"{name}.pcd"}}
                file.write("," * bool(frame) + "\n" + json.dumps(item | {"annotations": boxes}))
            file.write("\n]}\n")
        archive.writestr(README, f"{MACHINE_MADE}\n")


def _boxes(tracklets: Sequence[Tracklet], count: int) -> Iterator[list[dict[str, Any]]]:
    """Each frame's. A track goes on in CVAT until a box says that it is `outside`."""
    starting = defaultdict(list)
    for number, tracklet in enumerate(tracklets, start=1):
        starting[tracklet.first].append(number)
    alive: dict[int, list[Sighting]] = {}
    for frame in range(count):
        for number in starting.pop(frame, ()):
            poses = tracklets[number - 1].poses()
            alive[number] = [*poses, poses[-1]._replace(is_reported=False)][::-1]
        yield [_box(number, tracklets[number - 1], left.pop()) for number, left in alive.items()]
        alive = {number: left for number, left in alive.items() if left}


def _box(number: int, tracklet: Tracklet, sighting: Sighting) -> dict[str, Any]:
    states = {"keyframe": True, "outside": not sighting.is_reported, "occluded": not sighting.has_returns}
    return {
        "id": number,
        "type": "cuboid_3d",
        "group": 0,
        "label_id": LABELS.index(tracklet.label),
        "position": sighting.pose[:3],
        "rotation": sighting.pose[3:],
        "scale": tracklet.size,
        "attributes": {"track_id": number, "source": "auto", **states},
    }
