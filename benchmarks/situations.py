"""Scenes for the rules that no case of ../shared/suite.py calls on."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from superellipse_tracker.tools.simulation.random_scenes import random_trial
from superellipse_tracker.tools.simulation.scenes import ROBOT_LASER, car
from superellipse_tracker.tools.simulation.things import on_posts, walker
from superellipse_tracker.tools.simulation.world import Body, Lidar, Scene, box, driving, standing, wall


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


def black_trousers() -> Scene:
    """A walker in the open, whose legs send nothing back for most of a second."""
    seen = walker(driving(3 - 3j, np.pi / 2, [(6, 1)]))
    dark = replace(seen, parts=lambda time: [] if 3 < time < 3.9 else seen.prisms(time))
    return Scene([dark, *_corner()], 6, lidar=ROBOT_LASER, preset="indoor")


def glints() -> Scene:
    """In a pane, one glint comes and goes, and another takes over a stride away."""

    def glint(place: complex, start: float, end: float) -> Body:
        post = [(box(0.1, 0.1), (0.0, 2.0))]
        return Body(post[0][0], standing(place), scenery=True, parts=lambda time: post * (start < time < end))

    back = wall(6 - 4j, 6 + 4j)
    return Scene(
        [glint(4 + 0j, 0.95, 1.15), glint(4 + 0.7j, 1.05, 2), back, *_corner()],
        2,
        lidar=ROBOT_LASER,
        preset="indoor",
    )


def _corner() -> list[Body]:
    return [wall(-2 - 5j, -2 + 5j), wall(-2 + 5j, 2 + 5j)]


SITUATIONS = {
    "black trousers": black_trousers,
    "glints": glints,
    "a cyclist from behind": lambda: random_trial(181).scene,
    "a long escort": long_escort,
    "trolleys that part": trolleys_part,
    "from behind a wall": from_behind_a_wall,
}
