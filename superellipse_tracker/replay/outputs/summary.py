"""A bird's-eye picture of a whole run."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, BinaryIO

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from superellipse_tracker.arrays import Array, pairs
from superellipse_tracker.errors import printable
from superellipse_tracker.palette import ARROW_TIME, GREY, colour_of
from superellipse_tracker.result import Result
from superellipse_tracker.track import Track

POINTS_PER_SCAN = 3000
KEPT_SCANS = 100
KEPT_STATES, KEPT_PLACES = 100, 2000  # of each track
CONTOURS = 8  # of each track, at most
LASTING = 1.0  # s; shorter still tracks are left out
WIDTH = 13.0  # inches


@dataclass
class _Thinned:
    """Evenly spaced items of a stream, and its last: never more than `limit`."""

    limit: int
    kept: list[Any] = field(default_factory=list)
    stride: int = 1
    count: int = 0
    last: Any = None

    def add(self, item: Any) -> None:
        if self.count % self.stride == 0:
            self.kept.append(item)
        if len(self.kept) > self.limit:
            self.kept, self.stride = self.kept[::2], 2 * self.stride
        self.count, self.last = self.count + 1, item

    @property
    def items(self) -> list[Any]:
        return [*self.kept, self.last] if self.count else []


class SummaryPicture:
    def __init__(self, file: BinaryIO, title: str) -> None:
        self._file, self._title, self._frame = file, title, ""
        self._points, self._path = _Thinned(KEPT_SCANS), _Thinned(KEPT_PLACES)
        self._moved: dict[int, _Thinned] = {}
        self._trails: dict[int, _Thinned] = {}
        self._still: dict[int, Track] = {}

    def add(self, result: Result) -> None:
        result = result.steady()
        self._frame = result.frame
        self._points.add(result.obstacles(POINTS_PER_SCAN))
        self._path.add(result.sensor)
        for track in result.tracks:
            if track.moving:
                self._moved.setdefault(track.id, _Thinned(KEPT_STATES)).add(track)
                self._trails.setdefault(track.id, _Thinned(KEPT_PLACES)).add((track.x, track.y))
                self._still.pop(track.id, None)
            elif (
                track.id not in self._moved and track.age > LASTING and track.last_seen_ns == result.stamp_ns
            ):
                self._still[track.id] = track

    def finish(self) -> None:
        points, path = (
            np.concatenate([np.zeros((0, 2)), *self._points.items]),
            pairs(np.array(self._path.items or [0j])),
        )
        low, high = self._bounds(points, path)
        span = high - low
        figure = Figure(
            (WIDTH, float(np.clip(WIDTH * span[1] / span[0], 2.5, WIDTH)) + 1), 120, layout="constrained"
        )
        axes = figure.subplots()
        axes.plot(*points.T, ".", color="#b4c2d0", markersize=1.5, markeredgewidth=0, label="returns")
        still = [track.contour() for track in self._still.values()]
        axes.add_collection(
            PolyCollection(still, facecolors="none", edgecolors=[GREY], linewidths=0.7, zorder=3)
        )
        axes.plot([], [], color=GREY, linewidth=0.7, label="still object")
        axes.plot(
            *path.T, "--", color="black", linewidth=1, marker="^", markevery=[-1], label="sensor", zorder=4
        )
        for key, states in self._moved.items():
            axes.plot(*np.transpose(self._trails[key].items), color=colour_of(key), linewidth=1, zorder=5)
            _draw_track(axes, states.items, float(span.max()))
        axes.set(
            xlim=(low[0], high[0]), ylim=(low[1], high[1]), xlabel="x (m)", ylabel="y (m)", aspect="equal"
        )
        title = f"{printable(self._title)}, in frame {printable(self._frame)}; arrows: {ARROW_TIME} s"
        axes.set_title(title.encode("ascii", "backslashreplace").decode(), parse_math=False)
        axes.legend(loc="upper right", markerscale=1.5, fontsize=9)
        figure.savefig(self._file, format="png")

    def _bounds(self, points: Array, path: Array) -> tuple[Array, Array]:
        """Around all that moved and most of the returns."""
        shown = [path, *(track.contour(8) for states in self._moved.values() for track in states.items)]
        if len(points):
            shown.append(np.percentile(points, [2, 98], axis=0))
        low, high = np.concatenate(shown).min(0), np.concatenate(shown).max(0)
        margin = 0.04 * (high - low).max() + 0.2
        return low - margin, high + margin


def _draw_track(axes: Any, states: list[Track], span: float) -> None:
    last, places = states[-1], np.array([complex(state.x, state.y) for state in states])
    colour, way = colour_of(last.id), np.cumsum(np.abs(np.diff(places, prepend=places[0])))
    spacing = max(2 * last.length, way[-1] / CONTOURS, span / 40)
    for index in np.unique(np.searchsorted(way, np.arange(way[-1], -1e-9, -spacing))):
        state = states[index]
        axes.fill(*state.contour().T, facecolor=(*colour, 0.2), edgecolor=colour, linewidth=1.2, zorder=6)
        tip = state.x + ARROW_TIME * state.vx, state.y + ARROW_TIME * state.vy
        style = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0, "mutation_scale": 8}
        axes.annotate("", tip, (state.x, state.y), arrowprops=style, zorder=7)
    halo = [withStroke(linewidth=2.5, foreground="white")]
    text = {"color": colour, "weight": "bold", "path_effects": halo, "zorder": 8}
    axes.annotate(str(last.id), (last.x, last.y), (6, 8), textcoords="offset points", **text)
