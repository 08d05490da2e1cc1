"""From the filter's estimates to the tracks that users get."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from superellipse_tracker.arrays import Array, pairs, symmetric, wrap
from superellipse_tracker.classes import CLASSES, PERSON, UNKNOWN
from superellipse_tracker.filters.base import (
    AX,
    AY,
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
    centres,
)
from superellipse_tracker.scan import SECOND
from superellipse_tracker.scene.locating.locator import Location
from superellipse_tracker.track import Track, from_fields
from superellipse_tracker.tracking.judge import RECENT
from superellipse_tracker.tracking.state import TrackState

POSE_AND_TWIST = np.array([X, Y, YAW, VX, VY, YAW_RATE])
WITH_THE_POSE = np.eye(6, 3)[None]  # how those move, at the sensor, with its x, y and yaw
IN_PLACE, IN_VELOCITY = np.diag([1.0, 1, 0, 0, 0, 0]), np.diag([0.0, 0, 0, 1, 1, 0])
SWAY = -0.15  # the share of a walker's change of velocity that goes on: it turns back
NOISE = 2.0  # variances; a change of velocity that is no larger counts half
ELONGATED = 1.5  # a rounder object that has moved faces the way it went


def tracks_of(states: list[TrackState], now: Estimates, location: Location, stamp_ns: int) -> list[Track]:
    """`now` has a row for each of the states."""
    back, tracks = location.frame.inverse, []
    turned, variances = back.yaw, np.maximum(now.covariance.diagonal(0, 1, 2), 0)
    rows = zip(*(array.tolist() for array in (now.time, now.mean, variances, now.visible, now.classes)))
    for state, covariance, (time, mean, variance, visible, classes) in zip(
        states, _covariances(now, location), rows
    ):
        seen, (kind, classes) = state.last_seen >= time, _class_of(state, classes)
        turns, share = _quarter_turns(state), _share_of_velocity(state)
        length, width = (B, A) if turns % 2 else (A, B)
        centre, velocity = (
            back.apply(complex(mean[X], mean[Y])),
            share * back.turn * complex(mean[VX], mean[VY]),
        )
        trend = back.turn * _trend(state, mean, variance)
        fields: dict[str, Any] = {
            "id": state.id,
            "x": centre.real,
            "y": centre.imag,
            "z": state.base,
            "yaw": wrap(mean[YAW] + turned + turns * math.pi / 2),
            "vx": velocity.real,
            "vy": velocity.imag,
            "yaw_rate": share * mean[YAW_RATE],
            "length": 2 * mean[length],
            "width": 2 * mean[width],
            "exponent": 1 / mean[ROUNDNESS],
            "height": state.height,
            "covariance": covariance,
            "length_std": 2 * math.sqrt(variance[length]),
            "width_std": 2 * math.sqrt(variance[width]),
            "exponent_std": math.sqrt(variance[ROUNDNESS]) / mean[ROUNDNESS] ** 2,
            "moving": state.moving,
            "heading_known": state.travel != 0,
            "length_visible": seen and visible[turns % 2],
            "width_visible": seen and visible[1 - turns % 2],
            "age": time - state.born,
            "last_seen_ns": stamp_ns - round(max(time - state.last_seen, 0) * SECOND),
            "class_name": CLASSES[kind],
            "class_probabilities": dict(zip(CLASSES, classes)),
            "existence": 1 / (1 + math.exp(-state.existence)),
            "ax": trend.real,
            "ay": trend.imag,
        }
        tracks.append(from_fields(fields))
    return tracks


def _class_of(track: TrackState, probabilities: list[float]) -> tuple[int, list[float]]:
    """A planar scan tells legs from a chair's only by their motion, which the filter takes on trust."""
    if track.height or track.is_mover:
        return track.kind, probabilities
    probabilities[PERSON], probabilities[UNKNOWN] = 0.0, probabilities[PERSON] + probabilities[UNKNOWN]
    return UNKNOWN if track.kind == PERSON else track.kind, probabilities


def _share_of_velocity(track: TrackState) -> float:
    """An outline slides as the view of it changes, so a velocity counts as far as the track may move."""
    return 1.0 if track.moving else track.may_move * min(2 / (1 + math.exp(-track.motion)), 1.0)


def _quarter_turns(track: TrackState) -> int:
    """From the filter's yaw to one that lies along the length, and points forwards."""
    body, way = track.body, track.body.along(track.travel)
    if way and body.length < ELONGATED * body.width:
        sideways = abs(way.imag) > abs(way.real)
    else:
        sideways = body.halves[0] < body.halves[1]
    if sideways:
        return 3 if way.imag < 0 else 1
    return 2 if way.real < 0 else 0


def _covariances(now: Estimates, location: Location) -> Array:
    """Of pose and twist in the tracking frame, with the uncertainty of the sensor's own added."""
    levers = WITH_THE_POSE.repeat(len(now), 0)
    levers[:, :2, 2] = pairs(1j * (centres(now.mean) - location.pose.origin))
    covariances = now.covariance.take(POSE_AND_TWIST, 1).take(POSE_AND_TWIST, 2)
    covariances += now.bias[:, None, None] * IN_PLACE + location.speed_std**2 * IN_VELOCITY
    covariances += levers @ location.covariance @ levers.swapaxes(1, 2)
    way, turn = location.frame.turn, np.eye(6)
    turn[:2, :2] = turn[3:5, 3:5] = (way.real, way.imag), (-way.imag, way.real)
    return symmetric(turn @ covariances @ turn.T)


def _trend(track: TrackState, mean: list[float], variances: list[float]) -> complex:
    """What is on wheels goes on speeding up and turning. A walker sways back to its recent velocity."""
    if not track.moving:
        return 0j
    if track.traits.walks:
        return SWAY * (track.body.velocity - track.recent_velocity) / RECENT
    push = _beyond_noise(complex(mean[AX], mean[AY]), variances[AX] + variances[AY])
    return push + 1j * _beyond_noise(mean[YAW_RATE], variances[YAW_RATE]) * complex(mean[VX], mean[VY])


def _beyond_noise(value: complex, variance: float) -> complex:
    return value * abs(value) ** 2 / (abs(value) ** 2 + NOISE * variance + 1e-12)
