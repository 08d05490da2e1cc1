"""ObjectArray, and the cloud of the ground that moving objects will cover."""

from __future__ import annotations

from typing import Any

import numpy as np

from superellipse_tracker.prediction import covered_ground, predicted
from superellipse_tracker.ros.messages.common import Make, cloud, pose, time
from superellipse_tracker.ros.messages.tracks import spatial
from superellipse_tracker.scan import SECOND
from superellipse_tracker.track import Track

HIGHEST_MARK = 0.5  # m above an object's base; costmaps ignore the floor and what is overhead


def object_array(make: Make, tracks: list[Track], message: Any, horizon: float) -> Any:
    """`message` is the tracks' TrackArray."""
    objects = [
        make(
            "superellipse_tracker/Object",
            track=sent,
            class_name=track.class_name,
            class_probabilities=[
                make("superellipse_tracker/NamedValue", name=name, value=value)
                for name, value in track.class_probabilities.items()
            ],
            existence=track.existence,
            paths=[_path(make, track, horizon)] if track.moving else [],
        )
        for track, sent in zip(tracks, message.tracks)
    ]
    return make("superellipse_tracker/ObjectArray", header=message.header, objects=objects)


def _path(make: Make, track: Track, horizon: float) -> Any:
    poses = [
        make(
            "superellipse_tracker/PredictedPose",
            time_ahead=time(make, round(ahead * SECOND), "Duration"),
            pose=make(
                "geometry_msgs/PoseWithCovariance",
                pose=pose(make, float(place.real), float(place.imag), track.z, yaw),
                covariance=spatial(covariance),
            ),
        )
        for ahead, place, yaw, covariance in zip(*predicted(track, horizon))
    ]
    return make("superellipse_tracker/PredictedPath", probability=1.0, poses=poses)


def predicted_cloud(make: Make, tracks: list[Track], top: Any, horizon: float, spacing: float) -> Any:
    rows = [np.zeros((4, 0))]
    for track in (track for track in tracks if track.moving):
        places, ahead = covered_ground(track, horizon, spacing)
        level = track.z + min(track.height / 2, HIGHEST_MARK)
        rows.append(np.stack([places.real, places.imag, np.full(len(places), level), ahead]))
    return cloud(make, top, dict(zip(("x", "y", "z", "ahead"), np.hstack(rows).astype(np.float32))))
