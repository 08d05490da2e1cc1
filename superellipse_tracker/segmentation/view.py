"""How far the beams of one scan got in each direction: the free space that it shows."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.segmentation.rays import FAR, TURN, Rays, bins_of

FINEST_BIN = np.radians(0.4)
ROW = 0.01  # as a slope
STEEPEST = 0.7  # slope
LEVELS = 7  # windows of 1, 2, 4 ... bins
FILLED_VIEW = 0.8  # a cloud with returns in this share of a wide sector has no beams outside it


class View:
    """A range image, with its minima over windows of bearings. Range 0 means that no beam went."""

    def __init__(self, origin: Array, rays: Rays, misses: Rays | None, step: float, planar: bool) -> None:
        self.origin, self._planar = origin, planar
        # Beams that end here hit nothing, or nothing that sent light back.
        self.limit = 0.999 * float(misses.range.min(initial=FAR)) if misses is not None else FAR
        self._bins = int(TURN / max(1.05 * step, FINEST_BIN))  # so that no bin falls between beams
        beams = rays if misses is None else rays.joined(misses)
        rows = self._rows(beams.z, beams.range)
        self._first_row = int(rows.min()) if len(rows) else 0
        self.steepest = int(rows.max(initial=0)) * ROW - STEEPEST  # slope of the highest beam
        rows -= self._first_row
        image = np.full((int(rows.max(initial=0)) + 1, self._bins), np.inf, np.float32)
        cells = rows * self._bins + bins_of(beams.bearing, self._bins)
        np.minimum.at(image.reshape(-1), cells.astype(np.intp), beams.range)
        empty = np.isinf(image.min(0))
        self._blind = _blind_sector(empty) if misses is None else empty & np.roll(empty, 1)
        image = _between_beams(image)
        image[:, self._blind] = 0
        self._minima = np.empty((LEVELS, *image.shape), np.float32)
        self._minima[0] = image
        for level, (narrow, wide) in enumerate(zip(self._minima, self._minima[1:])):
            np.minimum(narrow, np.roll(narrow, -(2**level), axis=1), out=wide)

    def covers(self, bearings: Array) -> Array:
        return ~self._blind[bins_of(bearings % TURN, self._bins)]

    def sight(self, points: Array, z: Array, radius: Array | float) -> tuple[Array, Array]:
        """How far all beams within `radius` of each place got, and how far the place is."""
        offsets = (points - complex(self.origin[0], self.origin[1])).astype(np.complex64)
        reach = np.abs(offsets) + 1e-6
        rows = self._rows(z - self.origin[2], reach) - self._first_row
        inside = (rows >= 0) & (rows < self._minima.shape[1])
        middle = np.angle(offsets) * (self._bins / TURN)
        half = np.clip(radius / reach * (self._bins / TURN), 0.75, 2 ** (LEVELS - 1) - 1)
        first, last = np.floor(middle - half).astype(int), np.floor(middle + half).astype(int)
        level = np.frexp(last - first + 1)[1] - 1
        line = (level * self._minima.shape[1] + rows * inside) * self._bins
        nearest = np.minimum(
            *(self._minima.take(line + end % self._bins) for end in (first, last + 1 - (1 << level)))
        )
        return np.where(inside, nearest, 0), reach

    def _rows(self, z: Array, reach: Array) -> Array:
        if self._planar:
            return np.zeros(len(z), np.int32)
        return ((np.clip(z / reach, -STEEPEST, STEEPEST) + STEEPEST) / ROW).astype(np.int32)


def _between_beams(image: Array) -> Array:
    """Each cell is free only as far as the nearest beams above and below it both got."""
    upwards, downwards = _carried_on(image), _carried_on(image[::-1])[::-1]
    image = np.minimum(upwards, downwards)
    image[1:] = np.minimum(image[1:], upwards[:-1])
    image[:-1] = np.minimum(image[:-1], downwards[1:])
    return image


def _carried_on(image: Array) -> Array:
    """Empty cells take the last range in an earlier row: with the row in the high bits, the maximum."""
    rows = np.arange(1, len(image) + 1)[:, None] << 32
    return (
        np.maximum.accumulate(rows * np.isfinite(image) | image.view(np.uint32))
        .astype(np.uint32)
        .view(np.float32)
    )


def _blind_sector(empty: Array) -> Array:
    """A cloud does not say where its beams went, so its widest gap may be outside its view."""
    seen, blind = np.flatnonzero(~empty), np.zeros(len(empty), bool)
    if len(seen) > len(empty) / 8:
        gaps = np.diff(seen, append=seen[0] + len(empty))
        if len(seen) > FILLED_VIEW * (len(empty) - gaps.max()):
            blind[(seen[gaps.argmax()] + np.arange(1, gaps.max())) % len(empty)] = True
    return blind
