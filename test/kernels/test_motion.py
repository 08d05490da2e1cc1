"""The prediction, against the textbook's equations and against differences."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import expm
from scipy.stats import multivariate_normal
from states import NOTHING, STATE, UNITS, gaussians

from superellipse_tracker import kernels
from superellipse_tracker.arrays import pairs
from superellipse_tracker.filters.base import AX, AY, VX, VY, YAW, YAW_RATE, A, B, X, Y
from superellipse_tracker.filters.motion import DYNAMICS, Interval, Manoeuvre
from superellipse_tracker.filters.surface import Displacement

POSE, RATES = [X, Y, YAW], [VX, VY, YAW_RATE]


def predicted(state, covariance, on_wheels=True, push=0.0, jerk=0.0, jump=0.0, extra=(0, 0), elapsed=0.1):
    way, interval = Manoeuvre(on_wheels, push, jerk, jump), Interval(elapsed, *extra, None)
    return [part[0] for part in kernels.predict(state, covariance, [1.0], interval, [way], DYNAMICS)[:2]]


def onward(elapsed):
    rates = NOTHING.copy()
    rates[POSE, RATES] = rates[[VX, VY], [AX, AY]] = 1
    rates[[AX, AY], [AX, AY]] = -1 / DYNAMICS.fading
    return expm(rates * elapsed)


@pytest.mark.parametrize("elapsed", [0.2, -0.03])
def test_coasting_is_a_fading_acceleration_and_white_pushes(elapsed):
    (mean, covariance), step, noise = gaussians(), onward(elapsed), NOTHING.copy()
    pushes = 3 * abs(elapsed) * np.diag([1, 1, (DYNAMICS.turning / mean[A]) ** 2])
    noise[np.ix_(POSE + RATES, POSE + RATES)] = np.kron(
        [[elapsed**2 / 3, elapsed / 2], [elapsed / 2, 1]], pushes
    )
    coasted = [
        part[0]
        for part in kernels.coast([mean], [covariance], [1.0], 1 + elapsed, [False], 3.0, 1e9, DYNAMICS)[:2]
    ]
    for found in (coasted, predicted(mean, covariance, False, 3.0, elapsed=elapsed)):
        assert_allclose(found[0], step @ mean)
        assert_allclose(found[1], step @ covariance @ step.T + noise)


def test_what_rests_stays_and_what_is_no_number_is_named():
    means, covariances = gaussians(4)
    means[2, Y], covariances[3, A, A] = 2e9, -1
    moved, spreads, bodies, unsound = kernels.coast(
        means, covariances, np.zeros(4), 0.5, [True] + [False] * 3, 3.0, 1e9, DYNAMICS
    )
    assert (moved[0].tolist(), unsound) == ([*means[0, :VX], 0, 0, 0, 0, 0], [2, 3])
    (x, y, yaw, a, b, _, vx, vy, *_), variances = moved[1], spreads[1].diagonal()
    way = np.array([vx, vy]) / np.hypot(vx, vy)
    doubts = (
        variances[X] + variances[Y],
        variances[VX] + variances[VY],
        way @ spreads[1, VX : VY + 1, VX : VY + 1] @ way,
    )
    assert np.hstack(bodies[1]) == pytest.approx([x + 1j * y, np.exp(1j * yaw), a, b, vx + 1j * vy, *doubts])


def test_a_jerk_acts_along_the_wheels():
    times, push = np.linspace(0.0005, 0.0995, 100), np.cos(0.3) * UNITS[AX] + np.sin(0.3) * UNITS[AY]
    effects = np.array([onward(time) @ push for time in times])
    assert_allclose(predicted(STATE, NOTHING, jerk=2.0)[1], 2.0 * 0.001 * effects.T @ effects, rtol=0.05)


def test_wheels_turn_the_velocity_and_stop_a_slide():
    turning, sliding = STATE + 0.5 * UNITS[YAW_RATE], STATE + UNITS[VY]
    for state, across in ((turning, 0.5 * DYNAMICS.rear_axle * STATE[A]), (sliding, 0)):
        for _ in range(30):
            state = predicted(state, NOTHING)[0]
        assert (complex(*state[[VX, VY]]) * np.exp(-1j * state[YAW])).imag == pytest.approx(across, abs=0.01)


@pytest.mark.parametrize("on_wheels", [False, True])
def test_the_motion_models_jacobian_matches_its_differences(on_wheels):
    for unit in UNITS:
        moved, covariance = predicted(STATE, np.outer(unit, unit), on_wheels)
        slope = (predicted(STATE + 1e-6 * unit, NOTHING, on_wheels)[0] - moved) / 1e-6
        assert_allclose(covariance, np.outer(slope, slope), atol=1e-3)


def test_a_jump_lies_along_the_body_and_extra_doubt_all_round():
    covariance = predicted(STATE, NOTHING, jump=0.5, extra=(0.1, 0.2))[1]
    turn = pairs(np.exp(1j * STATE[YAW]) * np.array([1, 1j]))
    assert_allclose(turn @ covariance[:2, :2] @ turn.T, np.diag((STATE[[A, B]] / 2) ** 2 + 0.01), atol=1e-12)
    assert_allclose(covariance.diagonal()[2:], [0, 0, 0, 0, 0.04, 0.04, 0, 0, 0])


def test_a_displacement_is_a_kalman_update_of_the_two_states_together():
    (mean, covariance), noise, change = gaussians(), np.diag([1e-3, 4e-3, 1e-4]), np.array([0.6, 0.1, 0.02])
    ways, step = [Manoeuvre(False, push, 0, 0) for push in (0.1, 30)], onward(0.1)
    interval = Interval(0.1, 0, 0, Displacement(change, np.linalg.inv(noise)))
    means, covariances, chances = kernels.predict(mean, covariance, [0.7, 0.3], interval, ways, DYNAMICS)
    reads, evidence = np.hstack([UNITS[POSE], -UNITS[POSE]]), []
    for way, found_mean, found_covariance in zip(ways, means, covariances):
        after, spread = predicted(mean, covariance, False, way.push)
        both, joint = (
            np.append(after, mean),
            np.block([[spread, step @ covariance], [covariance @ step.T, covariance]]),
        )
        surprise = reads @ joint @ reads.T + noise
        gain = (joint @ reads.T @ np.linalg.inv(surprise))[: len(mean)]
        assert_allclose(found_mean, after + gain @ (change - reads @ both))
        assert_allclose(found_covariance, spread - gain @ surprise @ gain.T, atol=1e-12)
        evidence.append(multivariate_normal(reads @ both, surprise).pdf(change))
    assert_allclose(chances, np.multiply([0.7, 0.3], evidence) / np.dot([0.7, 0.3], evidence))
