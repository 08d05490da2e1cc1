"""What the tracker returns."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from superellipse_tracker import superellipse
from superellipse_tracker.arrays import Array, pairs


@dataclass(frozen=True, eq=False)
class Track:
    """One object at a scan's stamp, in SI units and the tracking frame.

    Attributes:
        id: Never reused by the same tracker.
        x, y: The contour's centre.
        z: The height of the object's base; the sensor's height for a planar scan.
        yaw: Along the length; forwards if `heading_known`.
        length, width: Full extents.
        exponent: 1 is a rhombus, 2 an ellipse, and large values near a rectangle.
        height: Above `z`; 0 where unknown.
        covariance: (6, 6) over x, y, yaw, vx, vy, yaw_rate.
        moving: Whether the beams show it moving now.
        length_visible, width_visible: Whether this scan could measure that extent.
        age: Seconds since it was first seen.
        last_seen_ns: The stamp of the last scan with points on it.
    """

    id: int
    x: float
    y: float
    z: float
    yaw: float
    vx: float
    vy: float
    yaw_rate: float
    length: float
    width: float
    exponent: float
    height: float
    covariance: Array
    length_std: float
    width_std: float
    exponent_std: float
    moving: bool
    heading_known: bool
    length_visible: bool
    width_visible: bool
    age: float
    last_seen_ns: int

    @property
    def speed(self) -> float:
        return float(np.hypot(self.vx, self.vy))

    def contour(self, count: int = 48) -> Array:
        """(count, 2) vertices in the tracking frame, anticlockwise from the front."""
        body = superellipse.contour(self.length / 2, self.width / 2, self.exponent, count)
        return pairs(body * np.exp(1j * self.yaw) + complex(self.x, self.y))
