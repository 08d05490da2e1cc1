"""Scenes drawn at random in which what moves comes close to what stands, or to each other."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from superellipse_tracker.tools.simulation.scenes import car
from superellipse_tracker.tools.simulation.things import block, on_posts, table, walker, wheelchair
from superellipse_tracker.tools.simulation.world import Body, Lidar, Scene, driving, standing, wall

DURATION = 5.0  # s


def kerbside(lidar: Lidar, rng: np.random.Generator) -> Scene:
    """Someone brushes along parked cars, a group walks by a hedge, and a car may leave its bay."""
    between = rng.uniform
    kerb, hedge, bays = -between(3, 4), between(5, 7), between(2, 6) + 5.6 * np.arange(5)
    leaver = rng.integers(1, 3) if rng.random() < 0.5 else None
    bodies = [car(standing(x + 1j * kerb), between(4, 4.8)) for x in bays]
    if leaver:
        way = [(between(1, 2), 0), (2, 2.5, 0.5), (2, 3, -0.5)]
        bodies[leaver : leaver + 2] = [car(driving(bays[leaver] + 1j * kerb, 0, way))]
    brushing = between(10, 16) + 1j * (kerb + (-1 if leaver else 1) * between(1.35, 1.9))
    bodies += [
        _walking(brushing, np.pi, between(1.1, 1.6), rng),
        *_group(between(8, 14) + 1j * (hedge - between(0.5, 1)), -1j, between(1.1, 1.5), rng),
        *(block(x + 1j * (hedge + 0.5), between(3, 7), 1, between(0.8, 2)) for x in (-4, 4, 12, 20)),
        *(wall(-40 + 1j * side, 60 + 1j * side) for side in (-between(8, 11), between(10, 13))),
    ]
    own = driving(0j, 0, [(DURATION, rng.choice([0, between(0.5, 2)]))])
    return Scene(bodies, DURATION, own, replace(lidar, height=between(0.8, 2)))


def ward(lidar: Lidar, rng: np.random.Generator) -> Scene:
    """Someone brushes along furniture, and a group or a thing on wheels comes the other way."""
    between, length = rng.uniform, rng.uniform(9, 12)
    corners = [-4 - 3j, length - 3j, length + 3.5j, -4 + 3.5j]
    bodies = [wall(a, b, 3) for a, b in zip(corners, [*corners[1:], corners[0]])]
    for x in np.arange(-2, length - 1, 1.8):
        cupboard = block(x - 2.2j, between(0.4, 1.4), 0.8, between(0.5, 1.9))
        bodies.append(table(x - 2.2j) if rng.random() < 0.5 else cupboard)
    bodies.append(_walking(between(-1, 1) - 1j * between(1.2, 1.45), 0, between(0.6, 1.3), rng))
    start, speed = between(5, 7) + 1j * between(1.2, 1.6), between(0.7, 1.2)
    path = driving(start, np.pi, [(DURATION, speed)])
    bed = on_posts(between(0.9, 2.1), between(0.55, 0.95), between(0.08, 0.14), path, 0.8)
    bodies += [_group(start, 1j, speed, rng), [wheelchair(path)], [bed]][rng.integers(3)]
    own = driving(0j, 0, [(DURATION, rng.choice([0, between(0.2, 0.8)]))])
    return Scene(bodies, DURATION, own, lidar, preset="indoor")


def _walking(start: complex, yaw: float, speed: float, rng: np.random.Generator) -> Body:
    return walker(driving(start, yaw, [(DURATION, speed)]), rng.uniform(0, 2 * np.pi))


def _group(first: complex, aside: complex, speed: float, rng: np.random.Generator) -> list[Body]:
    """Two or three abreast, who come along the x axis."""
    spacing = rng.uniform(0.65, 0.9)
    return [_walking(first + aside * spacing * n, np.pi, speed, rng) for n in range(rng.integers(2, 4))]
