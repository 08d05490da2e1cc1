"""How far the sensors see."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from superellipse_tracker.segmentation import rays
from superellipse_tracker.sensors.intake import Taken

SAMPLES = 5000  # of a scan's points
SECTORS = 120  # of a turn
OWN_BODY = 0.3  # m
FURTHEST = 0.95  # the share of a sector's returns that lie within its reach; the rest may be strays
WIDEST = 0.75  # the share of the sectors that see no further than the view; the rest may be doors and aisles
FEWEST = 10  # returns that say anything


class View(NamedTuple):
    reach: float  # m; NaN if there are next to no returns
    cover: float  # share of a turn that has returns
    unanswered: float  # share of the lasers' beams
    limit: float  # m of range that the lasers state; inf where a sensor states none


def limit_of(first: Sequence[Taken]) -> float:
    return max(taken.range_limit or math.inf for taken in first)


def view_of(first: Sequence[Taken]) -> View:
    """It goes by sectors, since most points of any cloud are near."""
    scans, strides = [taken.scan for taken in first], [1 + len(t.scan.points) // SAMPLES for t in first]
    each = [rays.rays_of(scan.points[::stride], scan) for scan, stride in zip(scans, strides)]
    ranges, bearings = (
        np.concatenate([one.range for one in each]),
        np.concatenate([one.bearing for one in each]),
    )
    ranges, sectors = ranges[ranges > OWN_BODY], rays.bins_of(bearings[ranges > OWN_BODY], SECTORS)
    limit = limit_of(first)
    if len(ranges) < FEWEST:
        return View(math.nan, 0.0, 1.0, limit)
    reaches = [np.quantile(ranges[sectors == sector], FURTHEST) for sector in np.unique(sectors)]
    misses = sum(len(scan.misses) for scan in scans if scan.misses is not None)
    return View(
        float(np.quantile(reaches, WIDEST)),
        len(reaches) / SECTORS,
        misses / (misses + sum(len(scan.points) for scan in scans)),
        limit,
    )
