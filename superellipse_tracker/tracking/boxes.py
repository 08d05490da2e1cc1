"""Which of all a scan's points lie within an object's box, though the sweep takes time and both move."""

from __future__ import annotations

import cmath
from typing import NamedTuple

import numpy as np

from superellipse_tracker.arrays import Array, indices
from superellipse_tracker.config import SegmentationConfig
from superellipse_tracker.pose import Twist
from superellipse_tracker.sensors.calibration.sweep import skew_times
from superellipse_tracker.track import Track

MARGIN = 0.6  # cluster gaps around a contour, and above its top
TYRES = 0.4  # ground clearances above its base, from which a return is on the object


class Box(NamedTuple):
    centre: complex
    axis: complex  # of length 1
    half_length: float
    half_width: float
    velocity: complex
    base: float
    height: float

    @classmethod
    def of(cls, track: Track) -> Box:
        centre, velocity = complex(track.x, track.y), complex(track.vx, track.vy)
        halves = track.length / 2, track.width / 2
        return cls(centre, cmath.exp(1j * track.yaw), *halves, velocity, track.z, track.height)


class Sweep(NamedTuple):
    """How the tracker read a scan."""

    twist: Twist = Twist()  # of the sensor
    reading: str = "none"  # of the point times; see sensors/calibration/sweep.py
    planar: bool = False


class SweptPoints(NamedTuple):
    places: Array  # complex, and de-skewed
    levels: Array | None  # z; None for a planar scan
    delays: Array  # s from the stamp to each
    longest_delay: float  # either way

    def within(self, box: Box, config: SegmentationConfig) -> Array:
        """Their indices."""
        margin = MARGIN * config.cluster_gap
        along, across = box.half_length + margin, box.half_width + margin
        reach = along + across + abs(box.velocity) * self.longest_delay
        with np.errstate(invalid="ignore"):
            near = indices(np.abs(self.places.real - box.centre.real) < reach)
            offsets = (self.places[near] - box.centre - box.velocity * self.delays[near]) / box.axis
            inside = (np.abs(offsets.real) < along) & (np.abs(offsets.imag) < across)
            if self.levels is not None:
                rise = self.levels[near] - box.base
                inside &= (rise > TYRES * config.ground_clearance) & (rise < box.height + margin)
        return near[inside]


def swept(points: Array, times: Array | None, sensor: complex, sweep: Sweep) -> SweptPoints:
    """`points` (N, 3) are placed by the sensor's pose at the stamp."""
    with np.errstate(invalid="ignore"):
        places, delays = points[:, 0] + 1j * points[:, 1], np.zeros(len(points))
        if times is not None and len(times):
            span = times.min(), times.max()
            # A cloud that is already de-skewed still shows each object as it was at its own time.
            delays = skew_times(times, span, "backwards" if sweep.reading == "backwards" else "forwards")
            if sweep.reading != "none":
                turn = np.exp(1j * sweep.twist.yaw_rate * delays)
                places = sensor + (places - sensor) * turn + sweep.twist.velocity * delays
    levels = None if sweep.planar else points[:, 2]
    return SweptPoints(places, levels, delays, float(np.abs(delays).max(initial=0)))
