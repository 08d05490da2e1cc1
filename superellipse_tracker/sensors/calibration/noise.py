"""Range noise, as a function of range."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array, indices

BANDS = 0.5 * 1.5 ** np.arange(14)  # m; the edges of the bands in which it is measured
FEWEST = 15  # triples of beams in a band
QUANTILE, QUANTILE_SIGMAS = 0.3, 0.385  # the smoothest surfaces show the sensor; a Gaussian's value there
LEAST = 0.004  # m


class RangeNoise:
    """A Lidar's is about constant, and a depth camera's grows with the square of the range."""

    def __init__(self) -> None:
        self._deviations = np.full(len(BANDS), np.nan)
        self._table = BANDS[:1], np.array([LEAST])

    def at(self, ranges: Array) -> Array:
        """The standard deviation, in m."""
        return np.interp(ranges, *self._table)

    def measure(self, ranges: Array, bearings: Array, rings: Array, step: float) -> None:
        """From second differences along each ring, which a smooth surface leaves to the noise."""
        order = np.argsort(rings * 8.0 + bearings)
        ranges, adjacent = ranges[order], np.abs(np.diff(bearings[order]) - step) < 0.9 * step
        triples = adjacent[1:] & adjacent[:-1]
        bends = np.abs(np.diff(ranges, 2)[triples]) / np.sqrt(6)
        bands = np.searchsorted(BANDS[:-1], ranges[1:-1][triples])
        counts = np.bincount(bands, minlength=len(BANDS))
        full = indices(counts >= FEWEST)
        picks = (np.cumsum(counts) - (1 - QUANTILE) * counts)[full].astype(int)
        found = bends[np.lexsort((bends, bands))[picks]] / QUANTILE_SIGMAS
        self._deviations[full] = np.where(
            np.isnan(before := self._deviations[full]), found, (before + found) / 2
        )
        if (known := np.isfinite(self._deviations)).any():
            # Noise never falls with range, so a band that is rougher than a further one shows its surfaces.
            rising = np.minimum.accumulate(self._deviations[known][::-1])[::-1]
            self._table = BANDS[known] / np.sqrt(BANDS[1] / BANDS[0]), np.maximum(rising, LEAST)
