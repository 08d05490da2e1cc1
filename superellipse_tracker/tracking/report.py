"""From the filter's estimates to the tracks that users get."""

from __future__ import annotations

import cmath
import math
from typing import Any, NamedTuple

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array, wrap
from superellipse_tracker.classes import CLASSES, PERSON, UNKNOWN
from superellipse_tracker.filters.base import AX, AY, ROUNDNESS, YAW, YAW_RATE, A, B, Estimates
from superellipse_tracker.scan import SECOND
from superellipse_tracker.scene.locating.locator import Location
from superellipse_tracker.track import Track, from_fields
from superellipse_tracker.tracking.judge import RECENT
from superellipse_tracker.tracking.state import TrackState

SWAY = -0.15  # the share of a walker's change of velocity that goes on: it turns back
NOISE = 2.0  # variances; a change of velocity that is no larger counts half
ELONGATED = 1.5  # a rounder object that has moved faces the way it went


class Vantage(NamedTuple):
    origin: complex  # of the sensor, in the scene
    turn: complex  # of the tracking frame
    covariance: Array  # see `Location`
    speed_std: float


def tracks_of(
    states: list[TrackState], rows: list[int], now: Estimates, location: Location, stamp_ns: int
) -> list[Track]:
    """For these `rows` of the states, and of their estimates."""
    if not rows:
        return []
    (origin, turn), tracks = location.frame.inverse, []
    vantage = Vantage(location.pose.origin, location.frame.turn, location.covariance, location.speed_std)
    biases, time = np.array([state.estimate.bias for state in states]), now.time.item(rows[0])
    covariances = kernels.seen_from(vantage, now.mean, now.covariance, biases, rows)
    numbers = now.mean, np.maximum(now.covariance.diagonal(0, 1, 2), 0)
    turned, (means, variances) = cmath.phase(turn), (array.take(rows, 0).tolist() for array in numbers)
    for row, covariance, mean, variance in zip(rows, covariances, means, variances):
        state = states[row]
        seen, visible, (kind, classes) = state.last_seen >= time, state.estimate.visible, _class_of(state)
        turns, share = _quarter_turns(state), _share_of_velocity(state)
        length, width = (B, A) if turns % 2 else (A, B)
        centre, velocity = origin + turn * state.body.centre, share * turn * state.body.velocity
        trend = turn * _trend(state, mean, variance) if state.moving else 0j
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
            "last_seen_ns": stamp_ns if seen else stamp_ns - round((time - state.last_seen) * SECOND),
            "class_name": CLASSES[kind],
            "class_probabilities": classes,
            "existence": 1 / (1 + math.exp(-state.existence)),
            "ax": trend.real,
            "ay": trend.imag,
        }
        tracks.append(from_fields(fields))
    return tracks


def _class_of(track: TrackState) -> tuple[int, dict[str, float]]:
    """A planar scan tells legs from a chair's only by their motion, which the filter takes on trust."""
    probabilities = dict(zip(CLASSES, track.estimate.classes))
    if track.height or track.is_mover:
        return track.kind, probabilities
    probabilities["unknown"] += probabilities["person"]
    probabilities["person"] = 0.0
    return UNKNOWN if track.kind == PERSON else track.kind, probabilities


def _share_of_velocity(track: TrackState) -> float:
    """An outline slides as the view of it changes, so a velocity counts as far as the track may move."""
    return 1.0 if track.moving else track.may_move * min(2 / (1 + math.exp(-track.motion)), 1.0)


def _quarter_turns(track: TrackState) -> int:
    """From the filter's yaw to one that lies along the length, and points forwards."""
    body = track.body
    if not track.travel:
        return int(body.halves[0] < body.halves[1])
    way = body.along(track.travel)
    if body.length < ELONGATED * body.width:
        sideways = abs(way.imag) > abs(way.real)
    else:
        sideways = body.halves[0] < body.halves[1]
    if sideways:
        return 3 if way.imag < 0 else 1
    return 2 if way.real < 0 else 0


def _trend(track: TrackState, mean: list[float], variances: list[float]) -> complex:
    """What is on wheels goes on speeding up and turning. A walker sways back to its recent velocity."""
    if track.traits.walks:
        return SWAY * (track.body.velocity - track.recent_velocity) / RECENT
    push = _beyond_noise(complex(mean[AX], mean[AY]), variances[AX] + variances[AY])
    return push + 1j * _beyond_noise(mean[YAW_RATE], variances[YAW_RATE]) * track.body.velocity


def _beyond_noise(value: complex, variance: float) -> complex:
    return value * abs(value) ** 2 / (abs(value) ** 2 + NOISE * variance + 1e-12)
