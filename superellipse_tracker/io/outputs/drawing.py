"""Tracks on a matplotlib axes, with labels that keep off the contours and off each other."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.patheffects import withStroke

from superellipse_tracker.arrays import Array
from superellipse_tracker.palette import GREY, Colour, arrow_tip
from superellipse_tracker.track import Track

WIDTH, HEIGHTS = 11.2, (2.0, 6.5)  # inches of a picture; its least height and its most
MOST_LABELS = 20
FONT = 9  # points
LETTER = np.array([0.075, 0.18])  # inches
DARKER = 0.7  # than its contour, so that yellow can be read on white
WAYS = np.array([(0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1), (1, 0), (-1, 0)])
RINGS = 5  # of places around an object that are tried
CONTOUR_COST = 4  # of covering a moving object, against a still one


def framed(corners: Array) -> tuple[Array, Array]:
    """The lower left and the upper right of a picture of the full width that holds them."""
    low, high = corners.min(0), corners.max(0)
    across, up = high - low + 0.12 * (high - low).max() + 0.5
    least, most = np.array(HEIGHTS) / WIDTH
    halves = np.array([max(across, up / most), max(up, across * least)]) / 2
    return (low + high) / 2 - halves, (low + high) / 2 + halves


def draw_still(axes: Any, tracks: Sequence[Track], width: float) -> None:
    contours = [track.contour() for track in tracks]
    axes.add_collection(
        PolyCollection(contours, facecolors="none", edgecolors=[GREY], linewidths=width, zorder=3)
    )


def draw_mover(axes: Any, track: Track, colour: Colour, width: float) -> None:
    axes.fill(*track.contour().T, facecolor=(*colour, 0.15), edgecolor=colour, linewidth=width, zorder=6)
    tip = arrow_tip(track)
    style = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0, "mutation_scale": 6 * width}
    axes.annotate(
        "", tip, (track.x, track.y), arrowprops=style, zorder=7, annotation_clip=False
    ).set_in_layout(False)


class Labels:
    """Each takes the nearest place in the picture that covers least. Only the first few are drawn."""

    def __init__(self, axes: Any, movers: Sequence[Track], still: Sequence[Track]) -> None:
        self._axes, self._letter, self._count = axes, np.ptp(axes.get_xlim()) / WIDTH * LETTER, 0
        self._boxes = [_box_of(track) for track in (*movers, *still)]
        self._costs = [CONTOUR_COST] * len(movers) + [1] * len(still)

    def add(self, track: Track, text: str, colour: Colour) -> None:
        self._count += 1
        if self._count > MOST_LABELS:
            return
        (middle, halves), own = _box_of(track), self._letter * (len(text), 1) / 2
        steps = halves + own + self._letter[1] * (0.3 + np.arange(RINGS))[:, None, None]
        places = (middle + WAYS * steps).reshape(-1, 2)
        others, their_halves = np.array(self._boxes).transpose(1, 0, 2)
        costs = (np.abs(places[:, None] - others) < own + their_halves).all(-1) @ np.array(self._costs)
        low, high = np.array([self._axes.get_xlim(), self._axes.get_ylim()]).T
        outside = ((places - own < low) | (places + own > high)).any(1)
        place = places[(costs + outside * sum(self._costs)).argmin()]
        self._boxes.append(np.array([place, own]))
        self._costs.append(2 * CONTOUR_COST)
        self._axes.annotate(
            text,
            np.clip(place, middle - halves, middle + halves),
            place,
            color=DARKER * np.array(colour),
            size=FONT,
            weight="bold",
            ha="center",
            va="center",
            path_effects=[withStroke(linewidth=2.5, foreground="white")],
            arrowprops={"arrowstyle": "-", "color": colour, "linewidth": 0.5, "shrinkA": 0, "shrinkB": 0},
            zorder=8,
        ).set_in_layout(False)


def _box_of(track: Track) -> Array:
    """The middle and the half-extents of what holds its contour and its arrow."""
    corners = np.vstack([track.contour(16), arrow_tip(track)])
    return np.array([corners.max(0) + corners.min(0), corners.max(0) - corners.min(0)]) / 2
