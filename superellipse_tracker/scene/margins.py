"""How far a still thing may seem to have moved between a key scan and this one."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array, dot, some
from superellipse_tracker.scene.keys import KeyScan, Past
from superellipse_tracker.scene.locating.locator import SWEEP, Location
from superellipse_tracker.segmentation.segment import Segments

LEAST_DRIFT = 0.5  # share of `sensor.drift` that applies however well the scans are located
SLIP_SIGMAS = 2.0
TURN_ERROR = 0.002  # of each turn, that matching leaves
UNSTEADY = 0.3  # share of a sweep's smear that differs between two scans at one rate of turn
ORDER_IN_DOUBT = 0.02  # the probability that the sweep runs the other way
NEAR_THE_SEAM = 0.75  # cosine of the angle to a sweep's first beam


class Margins:
    def __init__(self, segments: Segments, location: Location, past: Past, drift: float) -> None:
        self.least, self._origin = LEAST_DRIFT * drift, segments.pose.origin
        self._baselines = self._origin - past.origins
        self._shifts = np.hypot(self.least, SLIP_SIGMAS * (location.slip - past.slips))
        self._swings = np.array([_swing(location, key) for key in past.keys])
        twist, timed = location.twist, some(segments.delays)
        self._bend = 0.0 if timed else abs(twist.velocity) * SWEEP / np.pi
        # Until it is known which way the sweep runs, its two ends may be a whole sweep's motion apart.
        self._seam, self._tear = 0j, (0.0, 0.0)
        if timed and segments.sensor.order.doubt > ORDER_IN_DOUBT and (twist.velocity or twist.yaw_rate):
            first, duration = segments.delays.argmin(), 2 * np.ptp(segments.delays)
            self._seam = segments.pose.turn * segments.columns.point[first] / segments.columns.range[first]
            self._tear = abs(twist.velocity) * duration, abs(twist.yaw_rate) * duration

    def at(self, keys: Array, points: Array, ranges: Array) -> Array:
        """In m, for places in the scene that were seen at these ranges. All broadcast."""
        margins = self._shifts[keys] + self._swings[keys] * ranges
        if self._bend:  # an untimed sweep shifts each bearing by another amount
            parallax = (self._baselines[keys] * (1 / (points - self._origin))).imag
            margins += self._bend * np.minimum(np.abs(parallax), np.pi / 2)
        if self._seam:
            offsets = points - self._origin
            at_seam = dot(offsets, self._seam) > NEAR_THE_SEAM * np.abs(offsets)
            margins += at_seam * (self._tear[0] + self._tear[1] * ranges)
        return margins


def _swing(location: Location, key: KeyScan) -> float:
    """In rad. A turn smears two untimed sweeps alike, as far as its rate and the bearings stay the same."""
    turned = location.turned - key.turned
    unlike = abs(location.smear - key.smear) + abs(location.smear) * (UNSTEADY + turned)
    smear = min(unlike, abs(location.smear) + abs(key.smear))
    return location.yaw_std + key.yaw_std + TURN_ERROR * turned + smear
