"""Bodies made of parts, between which beams pass: legs, wheels and furniture."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.tools.simulation.world import Body, Path, box, rounded, standing

CIRCLE = np.exp(2j * np.pi * np.arange(16) / 16)
CADENCE = 5.8  # rad/s; a little under two steps a second
HIPS, NECK = 0.85, 1.5  # m


def walker(path: Path, phase: float = 0.0, size: float = 1.0) -> Body:
    """Each foot stands still while the body passes over it. A child is of a `size` below 1."""
    whole = rounded(0.35 * size, 0.5 * size, 2, path, 1.75 * size)

    def parts(time: float) -> list[tuple[Array, tuple[float, float]]]:
        swing = abs(whole.velocity(time)) / CADENCE * math.sin(CADENCE * time + phase)
        legs = [(size * (0.065 * CIRCLE + side * (swing + 0.1j)), (0.0, HIPS * size)) for side in (-1, 1)]
        head = 0.1 * size * CIRCLE, (NECK * size, 1.75 * size)
        return [*legs, (whole.outline[::8], (HIPS * size, NECK * size)), head]

    return replace(whole, parts=parts)


def on_posts(length: float, width: float, post: float, path: Path, top: float) -> Body:
    """A bed on castors, a trolley or a table: a deck on a post of that diameter at each corner."""
    posts = [(post / 2 * CIRCLE + corner, (0.0, top - 0.1)) for corner in box(length - post, width - post)]
    prisms = [*posts, (box(length, width), (top - 0.1, top))]
    return Body(box(length, width), path, heights=(0.0, top), parts=lambda _: prisms)


def wheelchair(path: Path) -> Body:
    wheels = [(box(0.6, 0.04) - 0.2 + 0.3j * side, (0.0, 0.6)) for side in (-1, 1)]
    shins = [(0.065 * CIRCLE + 0.43 + 0.1j * side, (0.1, 0.55)) for side in (-1, 1)]
    prisms = [*wheels, *shins, (box(0.7, 0.5), (0.55, 0.7)), (0.22 * CIRCLE - 0.2, (0.7, 1.3))]
    return Body(box(1.0, 0.64), path, heights=(0.0, 1.3), parts=lambda _: prisms)


def table(place: complex, yaw: float = 0.0) -> Body:
    return replace(on_posts(1.4, 0.8, 0.05, standing(place, yaw), 0.75), scenery=True)


def block(place: complex, length: float, width: float, height: float, yaw: float = 0.0) -> Body:
    """A cupboard, a bin or a trimmed hedge."""
    return Body(box(length, width), standing(place, yaw), heights=(0.0, height), scenery=True)
