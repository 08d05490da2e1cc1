"""Where a track will be in the next seconds."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.track import Track

STEP = 0.25  # s between the poses of a published path
FADING = 1.5  # s over which a manoeuvre dies away
SURPRISE = (0.5, 0.08)  # m/s^2 of acceleration that nothing foretells; and more for each m/s


class Path(NamedTuple):
    times: Array  # s ahead
    places: Array  # complex, m
    yaws: Array
    covariances: Array  # (N, 3, 3) of x, y and yaw


def predicted(track: Track, horizon: float, step: float = STEP) -> Path:
    """It goes on speeding up and turning as it did, ever less. It stops rather than turn back."""
    times = np.linspace(0, horizon, max(round(horizon / step), 1) + 1)
    velocity, middles = complex(track.vx, track.vy), (times[1:] + times[:-1]) / 2
    change = complex(track.ax, track.ay) / (velocity or 1) * FADING * -np.expm1(-middles / FADING)
    turns = np.clip(change.imag, -np.pi / 2, np.pi / 2)
    way = np.cumsum(velocity * np.maximum(1 + change.real, 0) * np.exp(1j * turns) * times[1])
    times, surprise = times[1:], SURPRISE[0] + SURPRISE[1] * track.speed
    onward = np.concatenate(np.broadcast_arrays(np.eye(3), times[:, None, None] * np.eye(3)), axis=2)
    swerve = np.minimum(surprise * times / (track.speed + 1e-9), np.pi / 2)
    noise = np.column_stack([*[surprise * times**2 / 2] * 2, swerve])[..., None] ** 2 * np.eye(3)
    covariances = onward @ track.covariance @ onward.swapaxes(1, 2) + noise
    return Path(times, complex(track.x, track.y) + way, track.yaw + turns, covariances)


def covered_ground(track: Track, horizon: float, spacing: float) -> tuple[Array, Array]:
    """Points `spacing` apart that the contour will pass over, and the seconds until it reaches each."""
    stride = max(min(track.length, track.width) / 2, spacing)
    path = predicted(track, horizon, min(STEP, stride / (track.speed + 1e-9)))
    along, across = (np.linspace(-1, 1, 3 + int(2 * size / spacing)) for size in (track.length, track.width))
    unit = (along[:, None] + 1j * across).ravel()
    unit = unit[np.abs(unit.real) ** track.exponent + np.abs(unit.imag) ** track.exponent <= 1]
    body = (unit.real * track.length + 1j * unit.imag * track.width) / 2
    places, yaws = np.append(complex(track.x, track.y), path.places), np.append(track.yaw, path.yaws)
    swept = (places[:, None] - places[0] + np.exp(1j * yaws)[:, None] * body).ravel()
    _, first = np.unique(
        np.rint(swept.real / spacing) * 1e6 + np.rint(swept.imag / spacing), return_index=True
    )
    return places[0] + swept[first], np.append(0, path.times)[first // len(body)]
