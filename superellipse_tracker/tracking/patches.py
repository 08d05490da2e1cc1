"""Still things that seem to travel: the patch that beams happen to light of a rail, a roof or a pane."""

from __future__ import annotations

import cmath
import math
from typing import NamedTuple

import numpy as np

from superellipse_tracker.arrays import Array, dot
from superellipse_tracker.segmentation.segment import Segments
from superellipse_tracker.tracking.state import Body
from superellipse_tracker.tracking.witnesses import FEWEST_WITNESSES

PACE = 0.5  # share of the sensor's speed by which a patch may differ from it, as its surface bends
PACE_SIGMAS = 2.0
SPECULAR = 0.25  # rad; a glint is no wider
THIN = 0.15  # cluster gaps, as a standard deviation
RAIL = 3.0  # times that, in height, for a line that lies along its way
BODY = 0.85  # share of its columns; the rest may be of a trunk or a post that stands in it
ALONG = 0.9  # cosine between a line and its way
GRAZED = 3.0  # times its length; a far stretch of a fence is so sparse that the next return may be so far off


class Line(NamedTuple):
    """That which fits some points best."""

    middle: complex
    way: complex  # of length 1
    length: float  # m, if they are spread evenly
    thickness: float  # m, as a standard deviation

    def slides(self, body: Body, gap: float) -> bool:
        """Whether it is thin and lies along this course, with no end that faces that way."""
        return self.thickness < THIN * gap and abs(dot(self.way, body.velocity)) > ALONG * body.speed


def line_through(points: Array) -> Line:
    middle = complex(points.sum()) / len(points)
    offsets = points - middle
    skew, scatter = (
        complex(offsets @ offsets) / len(points),
        float(np.vdot(offsets, offsets).real) / len(points),
    )
    thickness = math.sqrt(max(scatter - abs(skew), 0) / 2)
    return Line(middle, cmath.exp(0.5j * cmath.phase(skew)), math.sqrt(12 * scatter), thickness)


def keeps_pace(body: Body, speed_std: float, own: complex) -> bool:
    """Whether it goes its way about as fast as the sensor does."""
    if not own or not body.speed:
        return False
    return abs(dot(own, body.velocity) / body.speed - body.speed) < PACE * abs(own) + PACE_SIGMAS * speed_std


def is_patch(body: Body, lit: Array, segments: Segments, odd: bool, gap: float) -> bool:
    """Whether these columns slide along their own surface, or lie flat.

    In a planar scan a usual object must also be as small as a glint; an `odd` one need not.
    """
    if not len(lit):
        return False
    line, columns = line_through(segments.points[lit]), segments.columns
    slides = line.slides(body, gap)
    if segments.planar:
        aside = abs(dot(line.middle - segments.pose.origin, 1j * line.way))
        return slides and (odd or line.length < SPECULAR * aside)
    rises, spreads = columns.middle[lit] - columns.base[lit], columns.spread[lit]
    squares = np.sort((rises - np.sort(rises)[len(rises) // 2]) ** 2 + spreads**2 / 4)
    thickness = math.sqrt(squares[: math.ceil(BODY * len(lit))].mean())
    return thickness < (RAIL if slides else 1) * THIN * gap


def runs_on(body: Body, own: Array, background: Array, segments: Segments, gap: float) -> bool:
    """Whether these columns are a stretch of a wall or a fence, which goes on in line with them."""
    line = line_through(segments.points[own])
    if line.length < 2 * gap:  # too short to show a direction
        if segments.planar or body.length < 2 * gap or not body.speed:
            return False
        line = line._replace(way=body.velocity / body.speed)
    if not line.slides(body, gap):
        return False
    others = (segments.points[background] - line.middle) / line.way
    in_line = (np.abs(others.imag) < 2 * THIN * gap) & (np.abs(others.real) < GRAZED * line.length + 2 * gap)
    return int(np.count_nonzero(in_line)) >= FEWEST_WITNESSES
