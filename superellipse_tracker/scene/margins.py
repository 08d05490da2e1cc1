"""How far a still thing may seem to have moved between a key scan and this one."""

from __future__ import annotations

import math

import numpy as np

from superellipse_tracker.pose import Twist
from superellipse_tracker.scene.keys import KeyScan, Past
from superellipse_tracker.scene.locating.locator import SWEEP, Location
from superellipse_tracker.scene.views import Margins
from superellipse_tracker.segmentation.segment import Segments

SLIP_SIGMAS = 2.0
TURN_ERROR = 0.002  # of each turn, that matching leaves
UNSTEADY = 0.3  # share of a sweep's smear that differs between two scans at one rate of turn
ORDER_IN_DOUBT = 0.02  # the probability that the sweep runs the other way


def margins_of(segments: Segments, location: Location, past: Past, least: float) -> Margins:
    twist = location.twist
    shifts = np.array([math.hypot(least, SLIP_SIGMAS * (location.slip - key.slip)) for key in past.keys])
    swings = np.array([_swing(location, key) for key in past.keys])
    bend = 0.0 if segments.is_timed else abs(twist.velocity) * SWEEP / np.pi
    # Until it is known which way the sweep runs, its two ends may be a whole sweep's motion apart.
    seam, tear = 0j, (0.0, 0.0)
    if segments.is_timed and segments.sensor.order.doubt > ORDER_IN_DOUBT and twist != Twist():
        first, duration = segments.delays.argmin(), 2 * np.ptp(segments.delays)
        seam = segments.pose.turn * segments.columns.point[first] / segments.columns.range[first]
        tear = abs(twist.velocity) * duration, abs(twist.yaw_rate) * duration
    return Margins(shifts, swings, past.origins, segments.pose.origin, bend, seam, tear)


def _swing(location: Location, key: KeyScan) -> float:
    """In rad. A turn smears two untimed sweeps alike, as far as its rate and the bearings stay the same."""
    turned = location.turned - key.turned
    unlike = abs(location.smear - key.smear) + abs(location.smear) * (UNSTEADY + turned)
    smear = min(unlike, abs(location.smear) + abs(key.smear))
    return location.yaw_std + key.yaw_std + TURN_ERROR * turned + smear
