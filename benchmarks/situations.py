"""Scenes for the rules that no case of ../shared/suite.py calls on."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.simulation.scenes import ROBOT_LASER, car
from superellipse_tracker.simulation.things import on_posts, walker
from superellipse_tracker.simulation.world import Lidar, Scene, driving, wall


def long_escort() -> Scene:
    """Someone keeps pace with a small robot for longer than a new load takes to become part of it."""
    way, low = [(14, 1)], Lidar(elevations=tuple(np.linspace(-15, 15, 16)), height=0.55, beam_step=0.4)
    fronts = [wall(-40 + 1j * y, 60 + 1j * y) for y in (-11, 12)]
    return Scene([walker(driving(-0.4 + 1.3j, 0, way)), *fronts], 14, driving(0j, 0, way), low)


def trolleys_part() -> Scene:
    """Two trolleys go in line, close enough to pass for one, and then the second falls behind."""
    ways = {5.0: [(7.0, 0.9)], 6.2: [(2.5, 0.9), (0.5, 0.4), (4, 0.4)]}
    trolleys = [on_posts(0.7, 0.5, 0.08, driving(x + 1.5j, np.pi, way), 0.9) for x, way in ways.items()]
    corners = [-4 - 3j, 9 - 3j, 9 + 4j, -4 + 4j]
    walls = [wall(a, b, 3) for a, b in zip(corners, np.roll(corners, -1))]
    return Scene([*trolleys, *walls], 7, lidar=ROBOT_LASER, preset="indoor")


def from_behind_a_wall() -> Scene:
    """A car comes into view corner first."""
    return Scene([car(driving(-4 + 12j, 0, [(3, 8)])), wall(-4 + 4j, 4 + 4j)], 3)


SITUATIONS = {
    "a long escort": long_escort,
    "trolleys that part": trolleys_part,
    "from behind a wall": from_behind_a_wall,
}
