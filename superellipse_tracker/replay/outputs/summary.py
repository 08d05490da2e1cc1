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
from superellipse_tracker.palette import ARROW_TIME, GREY, HUES, Colour, colour_of
from superellipse_tracker.result import Result
from superellipse_tracker.track import Track

POINTS_PER_SCAN = 3000
KEPT_SCANS = 100
KEPT_STATES, KEPT_PLACES = 100, 2000  # of each track
CONTOURS = 8  # of each track, at most
LASTING = 1.0  # s; shorter still tracks are left out
WIDTH = 13.0  # inches
MOST_TRACKS, MOST_CONTOURS = 60, 80  # in all; the tracks that moved longest are drawn
RECENT_WAY = 1.0  # picture widths of each trail that are drawn in full
LABEL_SIZE = np.array([1.0, 0.2])  # inches
LABEL_PLACES = np.array(
    sorted(np.ndindex(3, 12), key=lambda p: np.hypot(3 * p[0] - 3, p[1] - 5.5))
) * 1.05 - (1.05, 5.8)
LABEL_PLACES = LABEL_PLACES[np.abs(LABEL_PLACES[:, 1]) > 1]
# By rank rather than by id, so that two tracks share a colour only where there are very many.
COLOURS = [colour_of(rank + 1) for rank in range(HUES)]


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
        travellers = sorted(self._moved, key=lambda key: -self._moved[key].count)[:MOST_TRACKS]
        labels = _Labels(axes, float(span.max()) / WIDTH)
        for rank, key in enumerate(travellers):
            trail, colour = np.array(self._trails[key].items), COLOURS[rank % len(COLOURS)]
            way = np.cumsum(np.hypot(*np.diff(trail, axis=0, prepend=trail[:1]).T)[::-1])[::-1]
            recent = way < RECENT_WAY * span.max()
            axes.plot(*trail.T, color=colour, linewidth=0.6, alpha=0.2, zorder=5)
            axes.plot(*trail[recent].T, color=colour, linewidth=1.1, zorder=5)
            states = self._moved[key].items
            _draw_contours(axes, states, colour, float(span.max()), max(MOST_CONTOURS // len(travellers), 1))
            labels.add(states[-1], colour)
        axes.set(
            xlim=(low[0], high[0]), ylim=(low[1], high[1]), xlabel="x (m)", ylabel="y (m)", aspect="equal"
        )
        title = f"{printable(self._title)}, in frame {printable(self._frame)}; arrows: {ARROW_TIME} s"
        title += f"; {MOST_TRACKS} of {len(self._moved)} moving tracks" * (len(self._moved) > MOST_TRACKS)
        axes.set_title(title.encode("ascii", "backslashreplace").decode(), parse_math=False)
        figure.legend(loc="outside lower center", ncols=3, markerscale=1.5, fontsize=9)
        figure.savefig(self._file, format="png")

    def _bounds(self, points: Array, path: Array) -> tuple[Array, Array]:
        """Around all that moved and nearly all that was hit, however seldom."""
        shown = [path, *(track.contour(8) for states in self._moved.values() for track in states.items)]
        if len(points):
            shown.append(np.percentile(np.unique(points.round(1), axis=0), [0.5, 99.5], axis=0))
        low, high = np.concatenate(shown).min(0), np.concatenate(shown).max(0)
        margin = 0.04 * (high - low).max() + 0.2
        return low - margin, high + margin


def _draw_contours(axes: Any, states: list[Track], colour: Colour, span: float, most: int) -> None:
    places = np.array([complex(state.x, state.y) for state in states])
    way = np.cumsum(np.abs(np.diff(places, prepend=places[0])))
    spacing = max(2 * states[-1].length, min(way[-1], RECENT_WAY * span) / min(most, CONTOURS), span / 40)
    for index in np.unique(np.searchsorted(way, np.arange(way[-1], -1e-9, -spacing)[: min(most, CONTOURS)])):
        state = states[index]
        axes.fill(*state.contour().T, facecolor=(*colour, 0.2), edgecolor=colour, linewidth=1.2, zorder=6)
        tip = state.x + ARROW_TIME * state.vx, state.y + ARROW_TIME * state.vy
        style = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0, "mutation_scale": 8}
        axes.annotate("", tip, (state.x, state.y), arrowprops=style, zorder=7)


class _Labels:
    """Each takes the nearest place that no other has."""

    def __init__(self, axes: Any, scale: float) -> None:
        self._axes, self._size = axes, scale * LABEL_SIZE  # `scale` is in m to an inch
        self._taken = np.zeros((0, 2))

    def add(self, track: Track, colour: Colour) -> None:
        places = (track.x, track.y) + LABEL_PLACES * self._size
        free = (np.abs(places[:, None] - self._taken) > self._size).any(-1).all(-1)
        self._taken = np.vstack([self._taken, places[free.argmax()]])
        self._axes.annotate(
            f"{track.id} {track.class_name}",
            (track.x, track.y),
            self._taken[-1],
            color=colour,
            size=9,
            weight="bold",
            ha="center",
            path_effects=[withStroke(linewidth=2.5, foreground="white")],
            arrowprops={"arrowstyle": "-", "color": colour, "linewidth": 0.5},
            zorder=8,
        ).set_in_layout(False)
