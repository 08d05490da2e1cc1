"""Two pictures from above: the busiest scan from close by, and the whole run."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, BinaryIO

import numpy as np
from matplotlib.figure import Figure

from superellipse_tracker.arrays import Array, pairs
from superellipse_tracker.errors import printable
from superellipse_tracker.io.outputs.close_up import CloseUp
from superellipse_tracker.io.outputs.drawing import WIDTH, Labels, draw_mover, draw_still, framed
from superellipse_tracker.palette import ARROW_TIME, GREY, HUES, Colour, colour_of
from superellipse_tracker.result import Result
from superellipse_tracker.track import Track

POINTS_PER_SCAN, KEPT_SCANS = 3000, 100
KEPT_PLACES = 2000  # of each trail
LASTING = 1.0  # s; shorter still tracks are left out
MOST_TRACKS = 60  # those that moved longest
MARGINS = 0.85, 2.1  # inches in all beside the pictures, and above and below them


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
        self._trails: dict[int, _Thinned] = {}
        self._moved: dict[int, Track] = {}  # each as it was last seen
        self._still: dict[int, Track] = {}
        self._close_up = CloseUp()

    def add(self, result: Result) -> None:
        result = result.steady()
        self._frame = result.frame
        self._points.add(result.obstacles(POINTS_PER_SCAN))
        self._path.add(result.sensor)
        for track in result.tracks:
            is_seen = track.last_seen_ns == result.stamp_ns
            if track.moving and (is_seen or track.id not in self._moved):
                self._moved[track.id] = track
                self._trails.setdefault(track.id, _Thinned(KEPT_PLACES)).add((track.x, track.y))
                self._still.pop(track.id, None)
            elif track.id not in self._moved and track.age > LASTING and is_seen:
                self._still[track.id] = track
        self._close_up.offer(result)

    def finish(self) -> None:
        points, path = np.concatenate(self._points.items), pairs(np.array(self._path.items))
        ranked = sorted(self._moved, key=lambda key: -self._trails[key].count)
        # By rank rather than by id, so that two tracks share a colour only where there are very many.
        colours = {key: colour_of(rank % HUES + 1) for rank, key in enumerate(ranked)}
        frames = [framed(self._close_up.corners()), framed(self._corners(points, path))]
        heights = [WIDTH * (high - low)[1] / (high - low)[0] for low, high in frames]
        figure = Figure((WIDTH + MARGINS[0], sum(heights) + MARGINS[1]), 120, layout="constrained")
        close, whole = figure.subplots(2, height_ratios=heights)
        for axes, (low, high) in zip((close, whole), frames):
            axes.set(
                xlim=(low[0], high[0]), ylim=(low[1], high[1]), xlabel="x (m)", ylabel="y (m)", aspect="equal"
            )
        self._close_up.draw(close, colours)
        self._draw_run(whole, points, path, {key: colours[key] for key in ranked[:MOST_TRACKS]})

        title = f"{printable(self._title)}, at {self._close_up.time:.1f} s; arrows: {ARROW_TIME} s"
        rest = f"The whole run, in frame {printable(self._frame)}"
        rest += f"; {MOST_TRACKS} of {len(ranked)} moving tracks" if len(ranked) > MOST_TRACKS else ""
        for axes, text in ((close, title), (whole, rest)):
            axes.set_title(text.encode("ascii", "backslashreplace").decode(), parse_math=False)
        figure.legend(loc="outside lower center", ncols=3, markerscale=1.5, fontsize=9)
        figure.savefig(self._file, format="png")

    def _draw_run(self, axes: Any, points: Array, path: Array, colours: dict[int, Colour]) -> None:
        """A thin trail for each that moved, and one contour at its end."""
        axes.plot(*points.T, ".", color="#c3cedb", markersize=1.5, markeredgewidth=0)
        draw_still(axes, list(self._still.values()), 0.7)
        axes.plot([], [], color=GREY, linewidth=0.7, label="still object")
        axes.plot(
            *path.T, "--", color="black", linewidth=0.8, marker="^", markevery=[-1], label="sensor", zorder=4
        )
        movers = [self._moved[key] for key in colours]
        labels = Labels(axes, movers, [])
        for track in movers:
            colour = colours[track.id]
            axes.plot(
                *np.array(self._trails[track.id].items).T, color=colour, linewidth=0.8, alpha=0.7, zorder=5
            )
            draw_mover(axes, track, colour, 1.2)
            labels.add(track, f"{track.id} {track.class_name}", colour)

    def _corners(self, points: Array, path: Array) -> Array:
        """Around all that moved and nearly all that was hit, however seldom."""
        shown = [
            path,
            *(np.array(trail.items) for trail in self._trails.values()),
            *(t.contour(8) for t in self._moved.values()),
        ]
        if len(points):
            shown.append(np.percentile(np.unique(points.round(1), axis=0), [1, 99], axis=0))
        return np.concatenate(shown)
