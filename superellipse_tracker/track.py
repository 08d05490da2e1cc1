"""What the tracker returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from superellipse_tracker import superellipse
from superellipse_tracker.arrays import Array, altered, pairs, symmetric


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
        class_name: person, cyclist, car, truck, robot or unknown.
        class_probabilities: Of each of those.
        existence: The probability that it is an object, and still there.
        ax, ay: The change of velocity to expect over the next second, in m/s^2.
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
    class_name: str = "unknown"
    class_probabilities: Mapping[str, float] = field(default_factory=lambda: {"unknown": 1.0})
    existence: float = 1.0
    ax: float = 0.0
    ay: float = 0.0

    @property
    def class_probability(self) -> float:
        return self.class_probabilities[self.class_name]

    @property
    def var_x(self) -> float:
        return float(self.covariance[0, 0])

    @property
    def cov_xy(self) -> float:
        return float(self.covariance[0, 1])

    @property
    def var_y(self) -> float:
        return float(self.covariance[1, 1])

    @property
    def speed(self) -> float:
        return float(np.hypot(self.vx, self.vy))

    def contour(self, count: int = 48) -> Array:
        """(count, 2) vertices in the tracking frame, anticlockwise from the front."""
        return contours([self], count)[0]


def contours(tracks: list[Track], count: int) -> Array:
    """(T, count, 2)"""
    x, y, yaw, length, width, exponent = np.reshape(
        [[t.x, t.y, t.yaw, t.length, t.width, t.exponent] for t in tracks], (-1, 6)
    ).T
    body = superellipse.contour(length / 2, width / 2, exponent, count)
    return pairs(body * np.exp(1j * yaw)[:, None] + (x + 1j * y)[:, None])


def from_fields(fields: dict[str, object]) -> Track:
    """Every one of them. A frozen dataclass' own constructor is slow, as it sets each by a call."""
    track = object.__new__(Track)
    object.__setattr__(track, "__dict__", fields)
    return track


def moved(tracks: list[Track], transform: Array) -> list[Track]:
    """The tracks in another frame, given the 4 x 4 transform to it. Velocities stay over the ground."""
    if not tracks or (transform == np.eye(4)).all():
        return tracks
    plane, turn = transform[:2, :2], np.zeros((6, 6))
    turn[:2, :2] = turn[3:5, 3:5] = plane
    turn[2, 2] = turn[5, 5] = np.copysign(1, transform[2, 2])
    states = np.array([[t.x, t.y, t.z, np.cos(t.yaw), np.sin(t.yaw), t.vx, t.vy, t.ax, t.ay] for t in tracks])
    places = states[:, :3] @ transform[:3, :3].T + transform[:3, 3]
    yaws = np.arctan2(*(states[:, 3:5] @ plane.T).T[::-1])
    return [
        altered(
            t,
            x=x,
            y=y,
            z=z,
            yaw=yaw,
            vx=vx,
            vy=vy,
            ax=ax,
            ay=ay,
            yaw_rate=float(turn[2, 2]) * t.yaw_rate,
            covariance=symmetric(turn @ t.covariance @ turn.T),
        )
        for t, (x, y, z, yaw, vx, vy, ax, ay) in zip(
            tracks,
            np.column_stack([places, yaws, states[:, 5:7] @ plane.T, states[:, 7:] @ plane.T]).tolist(),
        )
    ]
