"""From the filter's estimates to the tracks that users get."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array, altered, dot, logistic, pairs, symmetric, wrap
from superellipse_tracker.classes import CLASSES, PERSON
from superellipse_tracker.filters.base import (
    ROUNDNESS,
    STATE_SIZE,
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
    centres,
    quarter_turned,
    unit_variance,
    velocities,
)
from superellipse_tracker.locating.locator import Location
from superellipse_tracker.scan import SECOND
from superellipse_tracker.track import Track, from_columns
from superellipse_tracker.tracking.records import RECENT, Records

POSE_AND_TWIST = np.array([X, Y, YAW, VX, VY, YAW_RATE])
WITH_THE_POSE = np.eye(STATE_SIZE, 3)[None]  # how a state at the sensor moves with its x, y and yaw
IN_PLACE, IN_VELOCITY = unit_variance(X, Y), unit_variance(VX, VY)
SWAY = -0.15  # the share of a walker's change of velocity that goes on: it turns back
NOISE_SHARE = -0.5  # the same for a change that is only noise
ELONGATED = 1.5  # a rounder object that has moved faces the way it went


def tracks_of(now: Estimates, records: Records, location: Location, stamp_ns: int) -> list[Track]:
    way = records.travel * axes(now.mean).conj()
    trend = _trends(now, records) * location.frame.inverse.turn
    now = _in_tracking_frame(_with_likeliest_velocities(now, records), location)
    ratio = now.mean[:, A] / now.mean[:, B]
    round_mover = (records.travel != 0) & (np.abs(np.log(ratio)) < np.log(ELONGATED))
    sideways = np.where(round_mover, np.abs(way.imag) > np.abs(way.real), ratio < 1)
    turns = sideways + 2 * (dot(way, np.where(sideways, 1j, 1)) < 0)
    mean, covariance = quarter_turned(now.mean, now.covariance, turns)
    mean[:, YAW] = wrap(mean[:, YAW])
    unseen = np.maximum(now.time - records.last_seen, 0)
    visible = np.where(sideways[:, None], now.visible[:, ::-1], now.visible) & (unseen == 0)[:, None]
    deviations = np.sqrt(np.maximum(covariance.diagonal(0, 1, 2), 0))
    published = covariance.take(POSE_AND_TWIST, 1).take(POSE_AND_TWIST, 2)
    x, y, yaw, a, b, roundness, vx, vy, yaw_rate = mean.T
    arrays = {
        "id": records.id,
        "x": x,
        "y": y,
        "z": records.base,
        "yaw": yaw,
        "vx": vx,
        "vy": vy,
        "yaw_rate": yaw_rate,
        "length": 2 * a,
        "width": 2 * b,
        "exponent": 1 / roundness,
        "height": records.height,
        "length_std": 2 * deviations[:, A],
        "width_std": 2 * deviations[:, B],
        "exponent_std": deviations[:, ROUNDNESS] / roundness**2,
        "moving": records.moving,
        "heading_known": records.travel != 0,
        "length_visible": visible[:, 0],
        "width_visible": visible[:, 1],
        "age": now.time - records.born,
        "last_seen_ns": stamp_ns - np.rint(unseen * SECOND).astype(np.int64),
        "existence": logistic(records.existence),
        "ax": trend.real,
        "ay": trend.imag,
    }
    columns = {name: array.tolist() for name, array in arrays.items()}
    columns["covariance"] = list(published)
    columns["class_name"] = [CLASSES[kind] for kind in records.kind.tolist()]
    columns["class_probabilities"] = [dict(zip(CLASSES, shares)) for shares in now.classes.tolist()]
    return from_columns(columns)


def _with_likeliest_velocities(now: Estimates, records: Records) -> Estimates:
    """An outline slides as the view of it changes, so a velocity counts as far as the track may move."""
    mean, share = now.mean.copy(), np.where(records.moving, 1, np.minimum(2 * logistic(records.motion), 1))
    mean[:, VX:] *= share[:, None]
    return altered(now, mean=mean)


def with_sensors_doubt(now: Estimates, location: Location) -> Array:
    """The covariances, with the doubt about the sensor's own pose and velocity added."""
    levers = np.repeat(WITH_THE_POSE, len(now), 0)
    levers[:, :2, 2] = pairs(1j * (centres(now.mean) - location.pose.origin))
    own = now.bias[:, None, None] * IN_PLACE + location.speed_std**2 * IN_VELOCITY
    return now.covariance + own + levers @ location.covariance @ levers.swapaxes(1, 2)


def _in_tracking_frame(now: Estimates, location: Location) -> Estimates:
    covariance = with_sensors_doubt(now, location)
    back, turn, shift = location.frame.inverse, np.eye(STATE_SIZE), np.zeros(STATE_SIZE)
    turn[X : X + 2, X : X + 2] = turn[VX : VX + 2, VX : VX + 2] = [
        [back.turn.real, -back.turn.imag],
        [back.turn.imag, back.turn.real],
    ]
    shift[:3] = back.origin.real, back.origin.imag, back.yaw
    return altered(now, mean=now.mean @ turn.T + shift, covariance=symmetric(turn @ covariance @ turn.T))


def _trends(now: Estimates, records: Records) -> Array:
    """A change of velocity goes on as far as it stands out of the noise."""
    change = velocities(now.mean) - records.recent
    square, doubt = dot(change, change), now.covariance[:, VX, VX] + now.covariance[:, VY, VY]
    real = square / (square + 0.7 * doubt + 1e-12)
    share = np.where(records.kind == PERSON, SWAY, NOISE_SHARE + (1 - NOISE_SHARE) * real)
    return records.moving * share * change / RECENT
