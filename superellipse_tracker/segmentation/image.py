"""A scan as a range image: how far its beams got in each direction."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array, indices
from superellipse_tracker.segmentation.rays import FAR, TURN, Rays, bins_of

FINEST_BIN = np.radians(0.4)
ROW = 0.008  # as the sine of the elevation
FILLED_VIEW = 0.8  # a cloud with returns in this share of a wide sector has no beams outside it
NARROWEST_VIEW = 1 / 16  # of a turn
WIDEST_OBJECT = 0.4  # of a turn; a laser's half turn in a small room is more


@dataclass
class RangeImage:
    ranges: Array  # (rows, bins) m, float32; 0 if blind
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
    ranges, blind = kernels.least_ranges([rays] if misses is None else [rays, misses], _bins(step))
    if misses is None:
        blind = _blind_sector(np.isinf(ranges[0]), _is_one_object(rays, longest))
    limit = FAR if misses is None else 0.999 * float(misses.range.min(initial=FAR))
    ranges[0, blind] = 0
    return RangeImage(ranges, np.zeros(ranges.shape, np.uint8), 0, blind, limit)


def cloud_image(rays: Rays, on_ground: Array, step: float, longest: float) -> RangeImage:
    """A place between two beams is free as far as both got. The ground stops no beam above it."""
    ranges, gaps, first_row = kernels.cloud_image(rays, on_ground, _bins(step), ROW)
    blind = _blind_sector(gaps.min(0) > 0, not on_ground.any() and _is_one_object(rays, longest))
    ranges[:, blind] = 0
    return RangeImage(ranges, gaps, first_row, blind, FAR)


def _bins(step: float) -> int:
    return int(TURN / max(1.05 * step, FINEST_BIN))  # so that no bin falls between beams


def _is_one_object(rays: Rays, longest: float) -> bool:
    return not len(rays) or bool(np.hypot(np.ptp(rays.x), np.ptp(rays.y)) < longest)


def _blind_sector(empty: Array, one_object: bool) -> Array:
    """A cloud does not say where its beams went, so its widest gap may be outside its view.

    But `one_object` in the open fills a sector too, and its edges are not those of the view.
    """
    seen, blind = indices(~empty), np.zeros(len(empty), bool)
    if len(empty) > len(seen) > len(empty) * (WIDEST_OBJECT if one_object else NARROWEST_VIEW):
        gaps = np.concatenate([seen[1:], seen[:1] + len(empty)]) - seen
        if len(seen) > FILLED_VIEW * (len(empty) - gaps.max()):
            blind[(seen[gaps.argmax()] + np.arange(1, gaps.max())) % len(empty)] = True
    return blind
