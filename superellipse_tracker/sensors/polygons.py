"""Polygons as people type them. Corners are complex numbers."""

from __future__ import annotations

import re

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.errors import InputError, printable
from superellipse_tracker.scan import MAX_COORDINATE

MOST_CORNERS = 1000
SEPARATOR = re.compile(r"[\s,;()\[\]]+")
MARKS = ("()[]", ";", ",", "\n")  # a separator is of the first kind that it holds; else it is a space
SPACE = len(MARKS)


def parse_corners(text: str) -> Array:
    """Numbers make corners only where their separators group them so. A corner's z is left out."""
    words = SEPARATOR.split(f" {text} ")[1:-1]
    separators = SEPARATOR.findall(f" {text} ")[1:-1]
    sizes = [size for size in (3, 2) if len(words) % size == 0 and _are_grouped(separators, size)]
    if not sizes and len(words) % 2 == 0 and len(set(map(_kind, separators))) <= 1:
        sizes = [2]  # a plain list of numbers
    try:
        numbers = np.array(words, float).reshape(-1, sizes[0])
    except (IndexError, ValueError):
        raise InputError(
            f"its corners are given as 'x y, x y, x y' with decimal points, not '{printable(text)}'"
        ) from None
    return numbers[:, 0] + 1j * numbers[:, 1]


def _are_grouped(separators: list[str], size: int) -> bool:
    """Whether the separators between groups of this size are plainly others than those within them."""
    between = separators[size - 1 :: size]
    within = [separator for index, separator in enumerate(separators, 1) if index % size]
    inner, outer = set(map(_kind, within)), set(map(_kind, between))
    if len(inner) != 1 or not outer:
        return False
    if inner == outer:
        return max(map(len, within)) < min(map(len, between))
    # A decimal comma would pass for a separator, but never a space for a decimal sign.
    return not inner & outer and (inner == {SPACE} or len(outer) == 1)


def _kind(separator: str) -> int:
    return next((kind for kind, marks in enumerate(MARKS) if set(marks) & set(separator)), SPACE)


def checked(corners: Array) -> Array:
    if not (np.abs(corners) < MAX_COORDINATE).all():
        raise InputError("a corner is not finite")
    if not 3 <= len(np.unique(corners)) <= len(corners) <= MOST_CORNERS:
        raise InputError(f"it has {len(np.unique(corners))} corners, and needs 3 to {MOST_CORNERS}")
    sides = ((corners[:, None] - corners) * (np.roll(corners, -1) - corners).conj()).imag
    straddles = sides * np.roll(sides, -1, axis=0) < -1e-12
    if (straddles & straddles.T).any():
        raise InputError("its sides cross each other")
    if np.abs(sides).max() < 1e-9:
        raise InputError("its corners lie on one line")
    return corners


def encloses(corners: Array, points: Array) -> Array:
    """By the number of turns that the polygon makes around each point."""
    arms = corners - points[:, None]
    return np.abs(np.angle(np.roll(arms, -1, axis=1) * arms.conj()).sum(1)) > np.pi / 2
