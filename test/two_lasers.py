"""A robot with a laser at each end, and someone who walks from one view into the other."""

from dataclasses import replace

import numpy as np

from superellipse_tracker.ros.messages import sweeps as messages
from superellipse_tracker.ros.messages.common import transform
from superellipse_tracker.sensors.rotations import from_euler
from superellipse_tracker.tools.simulation.lidar import sweep
from superellipse_tracker.tools.simulation.scenes import ROBOT_LASER, person
from superellipse_tracker.tools.simulation.world import Scene, driving, standing, wall

MOUNTS = {"front": (0.3, 0.0), "rear": (-0.3, np.pi)}
CORNERS = [-5 - 3j, 5 - 3j, 5 + 3j, -5 + 3j, -5 - 3j]
WALKER = person(driving(3 + 1.5j, np.pi, [(6, 1.2)]))
ROOM = Scene([WALKER, *map(wall, CORNERS, CORNERS[1:])], 4.5, lidar=replace(ROBOT_LASER, field_of_view=230))


def mounts(make):
    """The rear one is 2 cm and 1 degree off."""
    links = [transform(make, 0, "odom", "base_link", from_euler(0, 0, 0, 0, 0, 0))]
    for name, (x, yaw) in MOUNTS.items():
        off = name == "rear"
        links.append(
            transform(make, 0, "base_link", name, from_euler(x, 0.02 * off, 0.2, yaw + np.radians(off), 0, 0))
        )
    return make("tf2_msgs/TFMessage", transforms=links)


def scans(make):
    """(name, seconds, message) at 10 and 7 Hz, in the order of their stamps."""
    rng = np.random.default_rng(0)
    turns = [
        (t, name)
        for name, first, rate in (("front", 0, 10), ("rear", 0.03, 7))
        for t in np.arange(first, 4.5, 1 / rate)
    ]
    for time, name in sorted(turns):
        cast = sweep(
            replace(ROOM, sensor=standing(complex(MOUNTS[name][0]), MOUNTS[name][1])), float(time), rng
        )
        message = messages.lidar_message(make, cast, cast.stamp_ns)
        message.header.frame_id = name
        yield name, time, message
