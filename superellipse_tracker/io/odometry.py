"""A nav_msgs/Odometry topic, in the place of a link that a bag's TF lacks."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from os.path import commonprefix
from typing import Any

import numpy as np

from superellipse_tracker.errors import InputError
from superellipse_tracker.io.bags.bag import Bag
from superellipse_tracker.io.bags.base import Record
from superellipse_tracker.io.topics import readable
from superellipse_tracker.io.typestore import deserialize, make
from superellipse_tracker.ros.messages.common import transform
from superellipse_tracker.sensors import rotations
from superellipse_tracker.sensors.transforms import TransformTree, frame_name, stamp_of

KIND = "nav_msgs/msg/Odometry"
USUAL_CHILD = "base_link"  # for drivers that name none


@dataclass(frozen=True)
class OdometryLink:
    topic: str
    parent: str
    child: str

    def transforms(self, record: Record, tree: TransformTree) -> list[Any]:
        """The message as a link to the root of the child's tree, since a frame has only one parent."""
        message = deserialize(record)
        place, turn, stamp = message.pose.pose.position, message.pose.pose.orientation, stamp_of(message)
        pose = np.array([place.x, place.y, place.z, turn.x, turn.y, turn.z, turn.w])
        root = tree.root(self.child, below=self.parent)
        if root != self.child and np.isfinite(pose).all() and pose[3:].any():
            pose = rotations.pose_of(rotations.matrix(pose) @ tree.lookup(self.child, root, stamp))
        return [transform(make, stamp, self.parent, root, pose)]


def odometry_links(bag: Bag, lidar: str) -> list[OdometryLink]:
    """Those nearest the Lidar's namespace first; then the shortest name, as /odom is."""
    links = []
    for topic in readable(bag, [KIND]):
        for record in bag.records({topic.name}):
            with suppress(InputError):
                message = deserialize(record)
                child = frame_name(message.child_frame_id) or USUAL_CHILD
                links.append(OdometryLink(topic.name, frame_name(message.header.frame_id), child))
                break
    return sorted(links, key=lambda link: (-commonprefix([link.topic, lidar]).count("/"), len(link.topic)))
