"""How an object moves between scans: four manoeuvres, each linearised about the state."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from superellipse_tracker.arrays import Array, dot, pairs
from superellipse_tracker.filters.base import (
    HALVES,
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
    velocities,
)

# Cruising on wheels; the same while the outline jumps, as when the beams find a bumper that they had passed
# over; braking or steering on wheels; and moving freely (walking, drifting).
ON_WHEELS = np.array([1.0, 1.0, 1.0, 0.0])
VIGOUR = np.array([0.35, 0.35, 2.0, 1.0])  # as a share of `filter.acceleration`
JUMP, JUMP_SHARE, JUMP_STD = 1, 0.01, 0.3  # its row; of the scans; of the half-extents
USUAL_SHARES = np.array([0.75, 0, 0.15, 0.1])  # of the time
MANOEUVRE_TIME = 1.0  # s that a manoeuvre usually lasts
PUSH_TIME = 0.2  # s over which an acceleration holds
GRIP_TIME = 0.1  # s in which wheels stop a sideways slide
REAR_AXLE = 0.35  # half-lengths behind the centre; the point that does not slide in a turn
QUICKEST_CATCH_UP = 0.05  # s
TURNING = 0.8  # share of a push that turns the object, at a lever of its half-length
SHORTEST_LEVER = 0.2  # m; smaller objects turn no faster


def switching(manoeuvres: Array, elapsed: Array) -> Array:
    """The probability of each manoeuvre `elapsed` seconds on: (K, ...)."""
    lasting = manoeuvres.copy()
    lasting[JUMP + 1] += lasting[JUMP]  # a second jump the same way would be a change of speed
    lasting -= np.expm1(-elapsed / MANOEUVRE_TIME) * (USUAL_SHARES.reshape(-1, *[1] * elapsed.ndim) - lasting)
    lasting[JUMP] = JUMP_SHARE * (1 - manoeuvres[JUMP]) ** 4
    return lasting


def coast(mean: Array, covariance: Array, elapsed: Array) -> tuple[Array, Array]:
    """The Gaussians `elapsed` seconds on at constant velocity and yaw rate, without process noise."""
    mean, covariance, step = mean.copy(), covariance.copy(), elapsed[..., None, None]
    mean[..., :3] += elapsed[..., None] * mean[..., VX:]
    covariance[..., :3, :] += step * covariance[..., VX:, :]
    covariance[..., :3] += step * covariance[..., VX:]
    return mean, covariance


def propagate(
    mean: Array, covariance: Array, elapsed: Array, on_wheels: Array | float
) -> tuple[Array, Array]:
    """The same for what may be `on_wheels`, which turn its velocity with it and stop it from sliding."""
    forwards, velocity, yaw_rate = axes(mean), velocities(mean), mean[..., YAW_RATE]
    way = velocity * forwards.conj()
    # Wheels roll along the longer axis; or, of a squat object, along whichever is nearer to its course.
    crosswise = np.abs(way.imag) * mean[..., B] ** 3 > np.abs(way.real) * mean[..., A] ** 3
    forwards, half = (
        np.where(crosswise, 1j * forwards, forwards),
        np.where(crosswise, mean[..., B], mean[..., A]),
    )
    left, speed = 1j * forwards, dot(velocity, forwards)
    lever = REAR_AXLE * half * np.tanh(speed / half * 2)
    grip = on_wheels * -np.expm1(-np.abs(elapsed) / GRIP_TIME) * left
    velocity = velocity + grip * (lever * yaw_rate - dot(velocity, left))
    half_turn = np.exp(0.5j * on_wheels * yaw_rate * elapsed)

    moved, jacobian = mean.copy(), np.zeros(covariance.shape)
    jacobian[..., range(STATE_SIZE), range(STATE_SIZE)] = 1
    moved[..., YAW] += yaw_rate * elapsed
    jacobian[..., YAW, YAW_RATE] = elapsed
    swing = 0.5j * on_wheels * elapsed * velocity
    slopes = {YAW: grip * speed, VX: 1 - grip * left.real, VY: 1j - grip * left.imag}
    for x, y, factor, swings in ((X, Y, half_turn * elapsed, 1), (VX, VY, half_turn**2, 2)):
        for column, slope in {**slopes, YAW_RATE: grip * lever + swings * swing}.items():
            change = factor * slope
            jacobian[..., x, column], jacobian[..., y, column] = change.real, change.imag
    shift, velocity = velocity * half_turn * elapsed, velocity * half_turn**2
    moved[..., X] += shift.real
    moved[..., Y] += shift.imag
    moved[..., VX], moved[..., VY] = velocity.real, velocity.imag
    return moved, jacobian @ covariance @ np.ascontiguousarray(jacobian.swapaxes(-1, -2))


def process_noise(mean: Array, elapsed: Array, acceleration: float) -> Array:
    """White acceleration; the same push turns a short object faster than a long one."""
    density = acceleration**2 * PUSH_TIME * np.abs(elapsed)
    turning = density * (TURNING / np.maximum(mean[..., HALVES].max(-1), SHORTEST_LEVER)) ** 2
    noise = np.zeros((*mean.shape, STATE_SIZE))
    for place, rate, size in ((X, VX, density), (Y, VY, density), (YAW, YAW_RATE, turning)):
        noise[..., place, place] = size * elapsed**2 / 3
        noise[..., place, rate] = noise[..., rate, place] = size * elapsed / 2
        noise[..., rate, rate] = size
    return noise


def under_each_manoeuvre(
    mean: Array, covariance: Array, elapsed: Array, acceleration: float, lag: Array, wheels: Array
) -> tuple[Array, Array]:
    """The predictions, along a new first axis. A fit that fell `lag` m behind is free to catch up."""
    free, wheeled = coast(mean, covariance, elapsed), propagate(mean, covariance, elapsed, wheels)
    moved, noise = (
        [wheeled if on_wheels else free for on_wheels in ON_WHEELS],
        process_noise(mean, elapsed, acceleration),
    )
    covariances = np.stack([spread + vigour**2 * noise for (_, spread), vigour in zip(moved, VIGOUR)])
    jumps = pairs(axes(mean)[..., None] * np.array([1, 1j]) * JUMP_STD * mean[..., HALVES])
    covariances[JUMP, ..., :2, :2] += jumps.swapaxes(-1, -2) @ jumps
    for place, rate in ((X, VX), (Y, VY)):
        covariances[..., place, place] += lag**2
        covariances[..., rate, rate] += (lag / np.maximum(elapsed, QUICKEST_CATCH_UP)) ** 2
    return np.stack([state for state, _ in moved]), covariances


def allow_false_start(covariances: Array, young: Array, elapsed: Array, speed_std: float) -> None:
    """A track's second outline may have been another part of its object. Then its first jump is its speed."""
    for place, rate in ((X, VX), (Y, VY)):
        onward = np.zeros((np.count_nonzero(young), 1, STATE_SIZE))
        onward[..., place], onward[..., rate] = speed_std * elapsed[young], speed_std
        covariances[JUMP, young] += onward[..., None] * onward[..., None, :]


def extrapolate(estimates: Estimates, time: float, acceleration: float) -> Estimates:
    """Where the tracks are at `time`, for gating and for output."""
    elapsed = time - estimates.time
    mean, covariance = coast(estimates.mean, estimates.covariance, elapsed)
    covariance += process_noise(mean, elapsed, acceleration)
    return replace(estimates, time=np.full(len(mean), time), mean=mean, covariance=covariance)
