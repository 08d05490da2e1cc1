"""From the filter's estimates to the tracks that users get."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from superellipse_tracker.arrays import Array, altered, pairs, symmetric, wrap
from superellipse_tracker.classes import CLASSES, PERSON, UNKNOWN
from superellipse_tracker.filters.base import (
    AX,
    AY,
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
    centres,
    quarter_turned,
    unit_variance,
)
from superellipse_tracker.scan import SECOND
from superellipse_tracker.scene.locating.locator import Location
from superellipse_tracker.track import Track, from_fields
from superellipse_tracker.tracking.judge import RECENT
from superellipse_tracker.tracking.state import TrackState

POSE_AND_TWIST = np.array([X, Y, YAW, VX, VY, YAW_RATE])
WITH_THE_POSE = np.eye(STATE_SIZE, 3)[None]  # how a state at the sensor moves with its x, y and yaw
IN_PLACE, IN_VELOCITY = unit_variance(X, Y), unit_variance(VX, VY)
SWAY = -0.15  # the share of a walker's change of velocity that goes on: it turns back
NOISE = 2.0  # variances; a change of velocity that is no larger counts half
ELONGATED = 1.5  # a rounder object that has moved faces the way it went


def tracks_of(states: list[TrackState], now: Estimates, location: Location, stamp_ns: int) -> list[Track]:
    """`now` has a row for each of the states, and is changed."""
    now.mean[:, VX:] *= np.array([_share_of_velocity(state) for state in states])[:, None]
    in_the_scene = zip(states, now.mean.tolist(), now.covariance.diagonal(0, 1, 2).tolist())
    trends = [_trend(*each) / location.frame.turn for each in in_the_scene]
    now, turns = _in_tracking_frame(now, location), [_quarter_turns(state) for state in states]
    mean, covariance = quarter_turned(now.mean, now.covariance, np.array(turns, int))
    published = covariance.take(POSE_AND_TWIST, 1).take(POSE_AND_TWIST, 2)
    deviations = np.sqrt(np.maximum(covariance.diagonal(0, 1, 2), 0))
    tracks = []
    rows = zip(*(array.tolist() for array in (now.time, mean, deviations, now.visible, now.classes)))
    for state, turn, spread, trend, row in zip(states, turns, published, trends, rows):
        time, values, stds, visible, classes = row
        seen, (kind, classes) = state.last_seen >= time, _class_of(state, classes)
        fields: dict[str, Any] = {
            "id": state.id,
            "x": values[X],
            "y": values[Y],
            "z": state.base,
            "yaw": wrap(values[YAW]),
            "vx": values[VX],
            "vy": values[VY],
            "yaw_rate": values[YAW_RATE],
            "length": 2 * values[A],
            "width": 2 * values[B],
            "exponent": 1 / values[ROUNDNESS],
            "height": state.height,
            "covariance": spread,
            "length_std": 2 * stds[A],
            "width_std": 2 * stds[B],
            "exponent_std": stds[ROUNDNESS] / values[ROUNDNESS] ** 2,
            "moving": state.moving,
            "heading_known": state.travel != 0,
            "length_visible": seen and visible[turn % 2],
            "width_visible": seen and visible[1 - turn % 2],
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


def _with_sensors_doubt(now: Estimates, location: Location) -> Array:
    """The covariances, with the doubt about the sensor's own pose and velocity added."""
    levers = np.repeat(WITH_THE_POSE, len(now), 0)
    levers[:, :2, 2] = pairs(1j * (centres(now.mean) - location.pose.origin))
    own = now.bias[:, None, None] * IN_PLACE + location.speed_std**2 * IN_VELOCITY
    return now.covariance + own + levers @ location.covariance @ levers.swapaxes(1, 2)


def _in_tracking_frame(now: Estimates, location: Location) -> Estimates:
    covariance = _with_sensors_doubt(now, location)
    back, turn, shift = location.frame.inverse, np.eye(STATE_SIZE), np.zeros(STATE_SIZE)
    turn[X : X + 2, X : X + 2] = turn[VX : VX + 2, VX : VX + 2] = [
        [back.turn.real, -back.turn.imag],
        [back.turn.imag, back.turn.real],
    ]
    shift[:3] = back.origin.real, back.origin.imag, back.yaw
    return altered(now, mean=now.mean @ turn.T + shift, covariance=symmetric(turn @ covariance @ turn.T))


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
