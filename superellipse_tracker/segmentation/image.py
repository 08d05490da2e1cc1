"""A scan as a range image: how far its beams got in each direction."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.segmentation.rays import FAR, TURN, Rays, bins_of

FINEST_BIN = np.radians(0.4)
ROW = 0.008  # as the sine of the elevation
LEVELS = 6  # windows of 1, 2, 4 ... bins
FILLED_VIEW = 0.8  # a cloud with returns in this share of a wide sector has no beams outside it
NARROWEST_VIEW = 1 / 16  # of a turn
WIDEST_OBJECT = 0.4  # of a turn; a laser's half turn in a small room is more


@dataclass
class RangeImage:
    minima: Array  # (LEVELS, rows, bins) m: the least range in the window that starts at each bin; 0 if blind
    gaps: Array  # (rows, bins) rows to the nearest beam that came back
    first_row: int
    blind: Array  # (bins,) where no beam goes
    limit: float  # m; beams that end here hit nothing, or nothing that sent light back

    @property
    def steepest(self) -> float:
        """The sine of the highest beam's elevation."""
        return (self.first_row + len(self.gaps)) * ROW - 1

    @property
    def ring_step(self) -> float:
        """The angle between neighbouring rings, from how full the fuller bins are about the middle row."""
        middle = np.clip(round(1 / ROW) - self.first_row - 6, 0, len(self.gaps))
        rows = self.gaps[max(min(middle - 10, len(self.gaps) - 20), 0) :][:20]
        return ROW * len(rows) / max(float(np.percentile((rows[:, ~self.blind] == 0).sum(0), 85)), 1)

    def covers(self, bearings: Array) -> Array:
        return ~self.blind[bins_of(bearings % TURN, len(self.blind))]


def rows_of(z: Array, reach: Array) -> Array:
    return ((z / np.sqrt(z * z + reach * reach) + 1) / ROW).astype(np.intp)


def planar_image(rays: Rays, misses: Rays | None, step: float, longest: float) -> RangeImage:
    """`longest` is the length of the largest object, in m."""
    ranges = np.full((1, _bins(step)), np.inf, np.float32)
    for beams in (rays,) if misses is None else (rays, misses):
        np.minimum.at(ranges[0], bins_of(beams.bearing, ranges.size), beams.range)
    empty = np.isinf(ranges[0])
    if misses is None:
        blind = _blind_sector(empty, _is_one_object(rays, longest))
    else:
        blind = empty & empty[np.arange(-1, len(empty) - 1)]
    limit = FAR if misses is None else 0.999 * float(misses.range.min(initial=FAR))
    return RangeImage(_window_minima(ranges, blind), np.zeros(ranges.shape, np.uint8), 0, blind, limit)


def cloud_image(rays: Rays, on_ground: Array, step: float, longest: float) -> RangeImage:
    """A place between two beams is free as far as both got. The ground stops no beam above it."""
    rows, bins = rows_of(rays.z, rays.range), _bins(step)
    first_row, count = int(rows.min()), int(np.ptp(rows)) + 1
    cells = (rows - first_row) * bins + bins_of(rays.bearing, bins)
    ranges, obstacles = np.full((2, count, bins), np.inf, np.float32)
    np.minimum.at(ranges.reshape(-1), cells, rays.range)
    standing = cells[~on_ground]
    obstacles.reshape(-1)[standing] = ranges.reshape(-1)[standing]
    filled = np.isfinite(ranges)
    (below, down), (above, up) = _carried_on(obstacles, filled), _carried_on(ranges[::-1], filled[::-1])
    ranges = np.minimum(below, above[::-1])
    np.minimum(ranges[1:], below[:-1], out=ranges[1:])
    np.minimum(ranges[:-1], above[::-1][1:], out=ranges[:-1])
    blind = _blind_sector(np.asarray(~filled.any(0)), not on_ground.any() and _is_one_object(rays, longest))
    return RangeImage(_window_minima(ranges, blind), np.minimum(down, up[::-1]), first_row, blind, FAR)


def _bins(step: float) -> int:
    return int(TURN / max(1.05 * step, FINEST_BIN))  # so that no bin falls between beams


def _carried_on(ranges: Array, filled: Array) -> tuple[Array, Array]:
    """Empty cells take the range of the last filled row before them. Also gives how many rows back."""
    rows = np.arange(1, len(ranges) + 1, dtype=np.uint8)[:, None]
    last = np.maximum.accumulate(rows * filled)
    carried = ranges.take(
        np.maximum(last, 1).astype(np.intp) * ranges.shape[1] + np.arange(-ranges.shape[1], 0)
    )
    return carried, np.where(last, rows - last, np.uint8(255))


def _window_minima(ranges: Array, blind: Array) -> Array:
    minima = np.empty((LEVELS, *ranges.shape), np.float32)
    minima[0] = ranges
    minima[0][:, blind] = 0
    for level, (narrow, wide) in enumerate(zip(minima, minima[1:])):
        shift = 1 << level
        np.minimum(narrow[:, :-shift], narrow[:, shift:], out=wide[:, :-shift])
        np.minimum(narrow[:, -shift:], narrow[:, :shift], out=wide[:, -shift:])
    return minima


def _is_one_object(rays: Rays, longest: float) -> bool:
    return not len(rays) or bool(np.hypot(np.ptp(rays.x), np.ptp(rays.y)) < longest)


def _blind_sector(empty: Array, one_object: bool) -> Array:
    """A cloud does not say where its beams went, so its widest gap may be outside its view.

    But `one_object` in the open fills a sector too, and its edges are not those of the view.
    """
    seen, blind = np.flatnonzero(~empty), np.zeros(len(empty), bool)
    if len(seen) > len(empty) * (WIDEST_OBJECT if one_object else NARROWEST_VIEW):
        gaps = np.diff(seen, append=seen[0] + len(empty))
        if len(seen) > FILLED_VIEW * (len(empty) - gaps.max()):
            blind[(seen[gaps.argmax()] + np.arange(1, gaps.max())) % len(empty)] = True
    return blind
