"""From the filter's estimates to the tracks that users get."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import dot, wrap
from superellipse_tracker.filters.base import (
    ROUNDNESS,
    VX,
    VY,
    YAW,
    YAW_RATE,
    A,
    B,
    Estimates,
    X,
    Y,
    axes,
    quarter_turned,
)
from superellipse_tracker.scan import SECOND
from superellipse_tracker.track import Track
from superellipse_tracker.tracking.odometry import Odometry
from superellipse_tracker.tracking.records import Records

POSE_AND_TWIST = [X, Y, YAW, VX, VY, YAW_RATE]
ELONGATED = 1.5  # a rounder object that has moved faces the way it went


def tracks_of(now: Estimates, records: Records, odometry: Odometry, stamp_ns: int) -> list[Track]:
    way = records.travel * axes(now.mean).conj()
    now, base = odometry.restore(now, records.base)
    ratio = now.mean[:, A] / now.mean[:, B]
    round_mover = records.has_moved & (np.abs(np.log(ratio)) < np.log(ELONGATED))
    sideways = np.where(round_mover, np.abs(way.imag) > np.abs(way.real), ratio < 1)
    turns = sideways + 2 * (dot(way, np.where(sideways, 1j, 1)) < 0)
    mean, covariance = quarter_turned(now.mean, now.covariance, turns)
    mean[:, YAW] = wrap(mean[:, YAW])
    unseen = now.time - records.last_seen
    visible = np.where(sideways[:, None], now.visible[:, ::-1], now.visible) & (unseen == 0)[:, None]
    deviations = np.sqrt(np.maximum(np.diagonal(covariance, axis1=1, axis2=2), 0))
    published = covariance[:, POSE_AND_TWIST][:, :, POSE_AND_TWIST]
    return [
        Track(
            id=int(records.id[i]),
            x=state[X],
            y=state[Y],
            z=float(base[i]),
            yaw=state[YAW],
            vx=state[VX],
            vy=state[VY],
            yaw_rate=state[YAW_RATE],
            length=2 * state[A],
            width=2 * state[B],
            exponent=1 / state[ROUNDNESS],
            height=float(records.height[i]),
            covariance=published[i],
            length_std=2 * deviation[A],
            width_std=2 * deviation[B],
            exponent_std=deviation[ROUNDNESS] / state[ROUNDNESS] ** 2,
            moving=bool(records.moving[i]),
            heading_known=bool(records.has_moved[i]),
            length_visible=bool(visible[i, 0]),
            width_visible=bool(visible[i, 1]),
            age=float(now.time[i] - records.born[i]),
            last_seen_ns=stamp_ns - round(unseen[i] * SECOND),
        )
        for i, (state, deviation) in enumerate(zip(mean.tolist(), deviations.tolist()))
    ]
