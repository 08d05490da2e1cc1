"""The built-in scenes."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from superellipse_tracker.errors import InputError, printable
from superellipse_tracker.tools.simulation.world import (
    Body,
    Lidar,
    Path,
    Scene,
    box,
    driving,
    mirrored,
    rounded,
    standing,
    wall,
)

EIGHTH = np.pi / 4
PAPER_PATHS: dict[str, tuple[complex, list[tuple[float, ...]]]] = {
    "linear": (-40 - 10j, [(25, 3)]),
    "curved": (-40 - 10j, [(35 / 3, 3), (25 / 3, 3, EIGHTH), (5, 3)]),
    "drifting": (-40 - 10j, [(35 / 3, 3), (25 / 3, 3, EIGHTH, EIGHTH), (5, 3)]),
    "u_turn": (-5 - 10j, [(2.5, 2), (5 * np.pi, 2, np.pi), (2.5, 2)]),
}
ROOF_LIDAR = Lidar(elevations=tuple(np.linspace(-22, 9, 32)), height=1.8, range_std=0.02)
ROBOT_LASER = Lidar(beam_step=0.5, height=0.2, max_range=12.0)


def paper_scene(name: str, exponent: float = 5.0) -> Scene:
    start, legs = PAPER_PATHS[name]
    body = rounded(5.0, 3.0, exponent, driving(start, 0.0, legs))
    return Scene([body], sum(leg[0] for leg in legs))


def car(path: Path, length: float = 4.5, width: float = 1.8) -> Body:
    """A tapered nose, a blunt tail and wheel arches: no superellipse."""
    arch = np.array([0.14 + 1j, 0.12 + 0.92j, -0.12 + 0.92j, -0.14 + 1j])
    side = [1 + 0.35j, 0.96 + 0.72j, 0.85 + 0.95j, *arch + 0.58, *arch - 0.56, -0.95 + 0.93j, -1 + 0.6j]
    return Body(mirrored(length, width, side), path, heights=(0.2, 1.5))


def bus(path: Path) -> Body:
    side = [1 + 0.8j, 0.98 + 1j, -0.99 + 1j, -1 + 0.9j]
    return Body(mirrored(12.0, 2.55, side), path, heights=(0.3, 3.1))


def cyclist(path: Path) -> Body:
    side = [1 + 0.15j, 0.45 + 0.25j, 0.25 + 1j, -0.35 + 0.9j, -0.5 + 0.3j, -1 + 0.15j]
    return Body(mirrored(1.8, 0.6, side), path, heights=(0.0, 1.75))


def person(path: Path) -> Body:
    return rounded(0.5, 0.45, 2.2, path, 1.75)


def street() -> Scene:
    """A drive between buildings and parked cars, among traffic that hides itself."""
    parked = [(12, 4.2), (18.5, 4.8), (31, 3.9), (52, 4.6), (59, 4.4), (78, 5.0)]
    bodies = [
        car(driving(13 + 0j, 0, [(3, 6), (3, 8), (3, 5), (3, 7)])),
        car(driving(-14 + 0.2j, 0, [(5, 6.5), (7, 5.5)]), 4.1, 1.75),
        bus(driving(75 + 3.6j, np.pi, [(12, 7)])),
        car(driving(135 + 3.4j, np.pi, [(12, 10)]), 4.9, 1.9),
        cyclist(driving(17 - 2.3j, 0, [(12, 4)])),
        person(driving(28 + 8.2j, 0, [(12, 1.4)])),
        *(car(standing(x - 4.6j, 0.02 * (x % 3 - 1)), length) for x, length in parked),
        *(car(standing(x + 6.4j, np.pi)) for x in (8, 47, 66)),
        wall(-40 - 8j, 38 - 8j),
        wall(46 - 8j, 150 - 8j),
        wall(38 - 8j, 38 - 30j),
        wall(46 - 8j, 46 - 30j),
        wall(-40 + 10j, 150 + 10j),
    ]
    return Scene(bodies, 12.0, driving(0j, 0, [(12, 6)]), Lidar(range_std=0.02))


def street_3d() -> Scene:
    """The street on a slope, with kerbs and tree crowns, seen by 32 beams from a car's roof."""
    flat = street()
    kerbs = [Body(box(190, 2), standing(55 + y), np.inf, (0, 0.12), True) for y in (-7j, 9j)]
    crowns = [Body(box(6, 7), standing(x - 4j), np.inf, (2.6, 6), True) for x in (15, 35, 55)]
    return replace(flat, bodies=[*flat.bodies, *kerbs, *crowns], lidar=ROOF_LIDAR, slope=0.05)


def room() -> Scene:
    """A robot's laser in a room, with two people, another robot and a pillar."""
    corners = [-3 - 3j, 7 - 3j, 7 + 3j, -3 + 3j]
    bodies = [
        person(driving(5.5 + 2j, np.pi, [(5, 1), (3, 0.7, np.pi / 2), (4, 0.5, np.pi / 2)])),
        person(driving(-2 - 2.6j, 0, [(5, 0.9), (1, 0), (2, 0), (1, 0.9), (3, 0.8, 1)])),
        rounded(0.6, 0.45, 4, driving(3.5 - 1.3j, 0, [(12, 0.6, 2 * np.pi)])),
        rounded(0.3, 0.3, 2, standing(1.5 + 1j)),
        *(wall(a, b) for a, b in zip(corners, [*corners[1:], corners[0]])),
    ]
    return Scene(bodies, 12.0, driving(-1 + 0j, 0, [(12, 0.2, 0.5)]), ROBOT_LASER, preset="indoor")


SCENES: dict[str, Callable[[], Scene]] = {
    "street": street,
    "street_3d": street_3d,
    "room": room,
    **{name: partial(paper_scene, name) for name in PAPER_PATHS},
}


def scene_named(name: str) -> Scene:
    if name not in SCENES:
        raise InputError(f"there is no scene '{printable(name)}'; choose from: {', '.join(SCENES)}")
    return SCENES[name]()
