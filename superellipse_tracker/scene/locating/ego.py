"""A Kalman filter of the motion that TF does not tell: its errors, or without odometry, all of it."""

from __future__ import annotations

import cmath

import numpy as np

from superellipse_tracker.arrays import Array, clipped, symmetric
from superellipse_tracker.config import Config
from superellipse_tracker.pose import Pose, Twist

ODOMETRY_ERROR = 0.15  # of each step, until the corrections show better or worse
LEARNING_RATE = 0.15  # per scan
TRUST_LIMITS = (0.02, 30.0)  # of that error's variance
GOOD_ODOMETRY = 0.1  # of the same: off by less than a twentieth of each step
SHARED_ERRORS = (0.08, 0.0015)  # of all surfels of a scan: drifts, and rad
CREEPING = 0.05  # m/s and rad/s
SURPRISING = 12.0  # squared standard deviations
ANGULAR_ACCELERATION = 4.0  # rad/s^2
FASTEST_TURN = 3.0  # rad/s
POSE_PART = np.eye(3, 6)  # of the state
UNIT, WHOLE_STATE = np.eye(3), np.eye(6)


class EgoFilter:
    """The state is the pose of the odometry's frame in the scene, and the rate at which that moves.

    Both are taken at `pivot`, the place of the sensor. The covariance is relative to the last scan.
    """

    def __init__(self, config: Config) -> None:
        self._drift, self._acceleration = config.sensor.drift, 2 * config.filter.acceleration
        self._fastest = np.array([config.tracking.max_speed, config.tracking.max_speed, FASTEST_TURN])
        self.frame, self.twist = Pose(), Twist()
        self.covariance = np.diag([0, 0, 0, *(self._fastest / 3) ** 2])
        self._errors = np.full(3, TRUST_LIMITS[0])  # a learnt factor
        self._expected = np.ones(3)  # the variances before that factor
        self._bias = np.zeros(3)  # the recent corrections, in expected deviations
        self._floor = np.array([*[SHARED_ERRORS[0] * self._drift] * 2, SHARED_ERRORS[1]]) ** 2
        self.has_odometry, self.pivot = False, 0j
        self.creeps = False  # whether odometry tells no more motion than its own drift may be
        self.is_vouched_for = False  # whether a pose that stays the same is odometry that says "at rest"
        self._vaguest = np.ones(6)  # the deviations of a sensor that may be doing anything

    @property
    def rests(self) -> bool:
        return not self.has_odometry and self.twist == Twist()

    @property
    def is_borne_out(self) -> bool:
        """Whether recent matches have found next to nothing to correct."""
        return self.rests or self.has_odometry and self._errors.max() < GOOD_ODOMETRY

    def predict(self, place: complex, told: Twist, elapsed: float) -> None:
        """`place` and `told` are the sensor's, by odometry."""
        self.has_odometry = abs(told.velocity) + abs(told.yaw_rate) > 1e-6
        self.creeps = self.has_odometry and abs(told.velocity) + abs(told.yaw_rate) < CREEPING
        pivot, span = self.frame.apply(place), max(abs(elapsed), 1e-3)
        self._vaguest = np.concatenate([self._fastest * span, self._fastest])
        if self.has_odometry:
            speed, rate = abs(told.velocity), abs(told.yaw_rate)
            slide = ODOMETRY_ERROR * (speed + self._drift)
            swing = ODOMETRY_ERROR * (rate + min(speed, 0.5) + 0.05)
            self._expected = (span * np.array([slide, slide, swing])) ** 2
            self.twist, self.covariance = Twist(), POSE_PART.T * (self._expected * self._errors) @ POSE_PART
        else:
            rate, half_turn = self.twist.yaw_rate, cmath.exp(0.5j * self.twist.yaw_rate * elapsed)
            velocity = self.twist.velocity + 1j * rate * (pivot - self.pivot)
            step = velocity * half_turn * elapsed
            self._move(pivot, step.real, step.imag, rate * elapsed)
            self.twist, pivot = Twist(velocity * half_turn**2, rate), pivot + step
            pushes = np.array([self._acceleration, self._acceleration, ANGULAR_ACCELERATION]) ** 2
            rates = self.covariance[3:, 3:] + UNIT * (pushes * span**2)
            onward = np.concatenate([UNIT * np.copysign(span, elapsed), UNIT])
            self.covariance = _within(onward @ rates @ onward.T, self._vaguest)
        self.pivot = pivot

    @property
    def reach(self) -> Array:
        """The covariance within which to look for the pose: odometry that was good so far may yet slip."""
        return self.covariance[:3, :3] + UNIT * (self._expected * self.has_odometry + 1e-10)

    def correct(self, slopes: Array, readings: Array, skew: float) -> Array:
        """Takes a `Match` of a scan that may be bent by `skew` m.

        Gives its information, less what the surfels' shared errors take away."""
        prior, shared = self.covariance, UNIT * (self._floor + np.array([skew, skew, 0]) ** 2)
        # The readings' precision: by their own noise, with the prior's doubt, and with odometry's usual one.
        spreads = (
            UNIT
            + slopes @ np.array([shared, shared + prior[:3, :3], shared + UNIT * self._expected]) @ slopes.T
        )
        alone, precision, unprejudiced = np.linalg.inv(spreads)
        # The prior has heavy tails, for a wheel that spins or a bump into something. That also widens
        # what the scan does not show, which would grow from surprise to surprise without a limit.
        if (surprise := float(readings @ precision @ readings)) > SURPRISING:
            limits = np.maximum(self._vaguest, np.sqrt(prior.diagonal()))
            prior = _within(prior * (surprise / SURPRISING) ** 2, limits)
            precision = np.linalg.inv(spreads[0] + slopes @ prior[:3, :3] @ slopes.T)
        gain = prior[:, :3] @ slopes.T @ precision
        left = WHOLE_STATE - gain @ slopes @ POSE_PART  # Joseph's form, which rounding cannot make negative
        self.covariance = symmetric(left @ prior @ left.T + gain @ spreads[0] @ gain.T)
        change = gain @ readings
        if self.has_odometry:
            # The noise of matching cancels from scan to scan, and the errors of odometry add up.
            deviations = np.sqrt(self._expected) * (readings @ unprejudiced @ slopes)
            self._bias += LEARNING_RATE * (deviations - self._bias)
            along = (self._bias[0] ** 2 + self._bias[1] ** 2) / 2
            self._errors = clipped(4 * np.array([along, along, self._bias[2] ** 2]), *TRUST_LIMITS)
        else:
            self.twist = Twist(
                self.twist.velocity + complex(*change[3:5]), self.twist.yaw_rate + float(change[5])
            )
        self._move(self.pivot, *change[:3].tolist())
        self.pivot += complex(*change[:2])
        return slopes.T @ alone @ slopes

    def rest(self) -> None:
        self.twist, self.covariance = Twist(), np.zeros((6, 6))

    def _move(self, pivot: complex, x: float, y: float, yaw: float) -> None:
        self.frame = Pose(pivot).moved(x, y, yaw).after(Pose(-pivot)).after(self.frame)


def _within(covariance: Array, deviations: Array) -> Array:
    """With the same correlations, and no larger deviations than these."""
    shares = deviations / np.maximum(np.sqrt(covariance.diagonal()), deviations)
    return covariance * shares[:, None] * shares
