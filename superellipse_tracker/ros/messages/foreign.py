"""Tracks in other projects' messages. Both place an object at the middle of its height."""

from __future__ import annotations

from typing import Any

import numpy as np

from superellipse_tracker import superellipse
from superellipse_tracker.ros.messages.common import Make, point, pose
from superellipse_tracker.ros.messages.tracks import spatial
from superellipse_tracker.track import Track

UNKNOWN_HEIGHT = 1.0  # m, about a planar scan; a box of no height would not be drawn or collided with
AUTOWARE_LABELS = {"unknown": 0, "robot": 0, "car": 1, "truck": 2, "cyclist": 6, "person": 7}
BOUNDING_BOX, CYLINDER, POLYGON = range(3)
SIGN_UNKNOWN, AVAILABLE = 1, 2
FOOTPRINT_VERTICES = 16


def detection_array(make: Make, tracks: list[Track], top: Any) -> Any:
    detections = []
    for track in tracks:
        placed = _placed(make, track)
        results = [
            make(
                "vision_msgs/ObjectHypothesisWithPose",
                hypothesis=make("vision_msgs/ObjectHypothesis", class_id=name, score=score * track.existence),
                pose=placed,
            )
            for name, score in _ranked(track)
        ]
        box = make("vision_msgs/BoundingBox3D", center=placed.pose, size=_size(make, track))
        detections.append(
            make("vision_msgs/Detection3D", header=top, results=results, bbox=box, id=str(track.id))
        )
    return make("vision_msgs/Detection3DArray", header=top, detections=detections)


def tracked_objects(make: Make, tracks: list[Track], top: Any) -> Any:
    objects = [
        make(
            "autoware_perception_msgs/TrackedObject",
            object_id=make("unique_identifier_msgs/UUID", uuid=np.array([track.id, 0], "<u8").view(np.uint8)),
            existence_probability=track.existence,
            classification=_classification(make, track),
            kinematics=_kinematics(make, track),
            shape=_shape(make, track),
        )
        for track in tracks
    ]
    return make("autoware_perception_msgs/TrackedObjects", header=top, objects=objects)


def _ranked(track: Track) -> list[tuple[str, float]]:
    return sorted(track.class_probabilities.items(), key=lambda item: (item[0] != track.class_name, -item[1]))


def _placed(make: Make, track: Track) -> Any:
    middle = pose(make, track.x, track.y, track.z + track.height / 2, track.yaw)
    return make("geometry_msgs/PoseWithCovariance", pose=middle, covariance=spatial(track.covariance[:3, :3]))


def _size(make: Make, track: Track) -> Any:
    return point(make, track.length, track.width, track.height or UNKNOWN_HEIGHT, "Vector3")


def _classification(make: Make, track: Track) -> list[Any]:
    """Autoware goes by the likeliest label, and takes the first of equals. That must be the named class.

    A class keeps its name until another is clearly likelier, so until then it gets the other's share.
    """
    shares: dict[int, float] = {}
    for name, probability in _ranked(track):
        shares[AUTOWARE_LABELS[name]] = min(shares.get(AUTOWARE_LABELS[name], 0.0) + probability, 1.0)
    named, likeliest = AUTOWARE_LABELS[track.class_name], max(shares, key=lambda label: shares[label])
    shares[named], shares[likeliest] = shares[likeliest], shares[named]
    return [
        make("autoware_perception_msgs/ObjectClassification", label=label, probability=share)
        for label, share in shares.items()
    ]


def _kinematics(make: Make, track: Track) -> Any:
    """Autoware's twist is along the object's own axes. A stationary object's is zero, and as doubtful."""
    rates, spread = np.array([track.vx, track.vy, track.yaw_rate]), track.covariance[3:, 3:]
    if not track.moving:
        rates, spread = np.zeros(3), spread + np.outer(rates, rates)
    cos, sin = np.cos(track.yaw), np.sin(track.yaw)
    to_body = np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])
    forwards, left, rate = (to_body @ rates).tolist()
    twist = make(
        "geometry_msgs/Twist",
        linear=point(make, forwards, left, 0.0, "Vector3"),
        angular=point(make, 0.0, 0.0, rate, "Vector3"),
    )
    covariance = spatial(to_body @ spread @ to_body.T)
    return make(
        "autoware_perception_msgs/TrackedObjectKinematics",
        pose_with_covariance=_placed(make, track),
        twist_with_covariance=make("geometry_msgs/TwistWithCovariance", twist=twist, covariance=covariance),
        orientation_availability=AVAILABLE if track.heading_known else SIGN_UNKNOWN,
        is_stationary=not track.moving,
    )


def _shape(make: Make, track: Track) -> Any:
    """Its nodes expect vehicles as boxes and people as cylinders. The footprint is in the object's frame."""
    kind = (
        CYLINDER
        if track.class_name == "person"
        else BOUNDING_BOX
        if AUTOWARE_LABELS[track.class_name]
        else POLYGON
    )
    ring, size = (
        superellipse.contour(track.length / 2, track.width / 2, track.exponent, FOOTPRINT_VERTICES),
        _size(make, track),
    )
    if kind == CYLINDER:
        size.x = size.y = max(track.length, track.width)
    footprint = make(
        "geometry_msgs/Polygon", points=[point(make, p.real, p.imag, 0.0, "Point32") for p in ring.tolist()]
    )
    return make("autoware_perception_msgs/Shape", type=kind, footprint=footprint, dimensions=size)
