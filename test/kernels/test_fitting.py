"""A particle's fit and update, against the textbook's equations and against differences."""

from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import multivariate_normal
from states import STATE, UNITS, gaussians, outline_of

from superellipse_tracker import kernels, superellipse
from superellipse_tracker.arrays import pairs
from superellipse_tracker.filters.base import (
    POSE_AND_TWIST,
    ROUNDNESS,
    YAW,
    A,
    B,
    X,
    Y,
    centres,
    quarter_turned,
)
from superellipse_tracker.filters.measurement import LIKELIHOOD, Observation
from superellipse_tracker.filters.motion import Mixture
from superellipse_tracker.filters.proposal import Fit, Limits, Resizing
from superellipse_tracker.tracking.report import Vantage

FREE, WAYS = Limits((0, 0), 0.0), np.exp(1j * STATE[YAW]) * np.array([1, 1j])
AS_IT_IS = Resizing(WAYS, (False, False))


def observed(points, shift=0.0, turn=0.0):
    return Observation(outline_of(points, -6 - 9j), 0.05**2 / 2, 0.0, 0.0, 0.0, shift, turn, 0.0)


def linearised(state, points, **blur):
    return kernels.linearise(state, observed(points, **blur), 0.0, LIKELIHOOD)


def fitted(mean, covariance, points, change=AS_IT_IS, limits=FREE, steps=20):
    priors = Mixture(mean[None], covariance[None], [1.0])
    return Fit(*kernels.fit_outline(priors, change, observed(points), steps, limits, LIKELIHOOD))


def near_side(exponent):
    """From one tangent of the beams to the other, and the outward normals."""
    contour = complex(*STATE[:2]) + np.exp(1j * STATE[YAW]) * superellipse.contour(
        *STATE[[A, B]], exponent, 20_000
    )
    bearings = np.angle(contour + 6 + 9j)
    first, last = bearings.argmin(), bearings.argmax()
    picks = first - np.linspace(0, (first - last) % len(contour), 24).astype(int)
    tangents = contour.take(picks + 1, mode="wrap") - contour.take(picks - 1, mode="wrap")
    return contour.take(picks, mode="wrap"), -1j * tangents / np.abs(tangents)


@pytest.mark.parametrize("exponent", [1.2, 2, 5, 20])
@pytest.mark.parametrize("offset", [-0.002, 0, 0.002])
def test_residuals_are_in_metres_and_cost_as_students_t(exponent, offset):
    (points, normals), state = near_side(exponent), np.where(UNITS[ROUNDNESS], 1 / exponent, STATE)
    *_, cost, residuals = fitted(state, 0 * UNITS, points + offset * normals)
    assert_allclose(residuals, offset, atol=2e-4)
    # The two outermost beams miss their tangents by as much.
    assert cost == pytest.approx(26 * 2.5 * np.log1p(offset**2 / (4 * 0.05**2 / 2)), rel=0.1, abs=1e-4)


def test_the_gradient_and_the_information_match_the_costs_differences():
    points, steps = near_side(5)[0], 1e-4 * UNITS[:6]
    off = STATE + 1e-3 * np.array([1, -2, 1, 2, -1, 1, 0, 0, 0, 0, 0])
    slopes = [
        (linearised(off + step, points)[0] - linearised(off - step, points)[0]) / 2e-4 for step in steps
    ]
    assert_allclose(linearised(off, points)[1], slopes, rtol=0.03, atol=0.05)
    bends = [
        (linearised(STATE + step, points)[1] - linearised(STATE - step, points)[1]) / 2e-4 for step in steps
    ]
    assert_allclose(linearised(STATE, points)[2], bends, rtol=0.01, atol=1)


def test_a_blur_adds_to_the_noise():
    points = near_side(5)[0] + 0.02
    (_, gradient, information), blurred = (
        linearised(STATE, points),
        linearised(STATE, points, shift=0.04, turn=0.01),
    )
    vaguer = np.linalg.inv(np.linalg.inv(information) + np.diag([0.04, 0.04, 0.01, 0, 0, 0]))
    assert_allclose(blurred[1], vaguer @ np.linalg.solve(information, gradient), rtol=1e-6)
    assert_allclose(blurred[2], vaguer, rtol=1e-6)


PRIOR = STATE + np.pad([0.8, -0.6, 0.05, 0.1, -0.05, 0.02], (0, 5))
DOUBT = np.diag([1, 1, 0.01, 0.04, 0.04, 0.01, 1, 1, 1, 1, 1])


def test_the_fit_ends_at_the_posteriors_mode_from_a_metre_away():
    mode, covariance, *_, residuals = fitted(PRIOR, DOUBT, near_side(5)[0])
    _, gradient, information = linearised(mode, near_side(5)[0])
    precision = np.linalg.inv(DOUBT[:6, :6])
    slope = gradient + precision @ (mode - PRIOR)[:6]
    assert slope @ np.linalg.solve(information + precision, slope) < 0.01  # squared deviations
    assert_allclose(covariance.diagonal()[:6], np.linalg.inv(information + precision).diagonal(), rtol=0.1)
    assert np.abs(residuals).mean() < 0.03


def test_a_hidden_extent_keeps_its_size_and_doubt_and_the_seen_end_is_fitted():
    mode, covariance, *_ = fitted(PRIOR, DOUBT, near_side(5)[0], Resizing(WAYS, (True, False)))
    assert (mode[A], covariance[A, A]) == pytest.approx((PRIOR[A], DOUBT[A, A]))
    backs = [centres(state) - state[A] * np.exp(1j * state[YAW]) for state in (mode, STATE)]
    assert backs[0] == pytest.approx(backs[1], abs=0.05)


def test_a_fit_stays_within_its_limits():
    mode = fitted(PRIOR, DOUBT, near_side(5)[0], limits=Limits((0, 1.5), 0.0, 0.1)).mean
    assert mode[[B, ROUNDNESS]].tolist() == [1.5, 0.1]


def test_stretches_and_their_spread():
    growth, widening, shifts = np.array([[0.3, -0.1], [0.5, 2], [0.1, 0.7]])
    (mean, covariance), moves = gaussians(1), np.pad(pairs(WAYS), ((0, 0), (0, 9)))
    changes, change = moves + UNITS[[A, B]], Resizing(*AS_IT_IS[:2], growth, widening, shifts, 0.4j, 0.2)
    found = kernels.fit_centre(Mixture(mean, covariance, [1.0]), change, 0j, np.inf, FREE)
    assert_allclose(found[0], mean[0] + growth @ changes + 0.4 * UNITS[Y])
    spread = changes.T * widening @ changes + moves.T * shifts @ moves + 0.2 * np.diag(UNITS[ROUNDNESS])
    assert_allclose(found[1], covariance[0] + spread)


def test_the_update_is_kalmans_and_the_mixture_keeps_the_moments():
    (means, covariances), place, chances = gaussians(3), STATE[:2] + 0.05, np.array([0.7, 1e-5, 0.3])
    updates = []
    for mean, covariance in zip(means, covariances):
        spread = covariance[:2, :2] + 0.1**2 * np.eye(2)
        gain = covariance[:, :2] @ np.linalg.inv(spread)
        evidence = multivariate_normal(mean[:2], spread).pdf(place) * 2 * np.pi * 0.1**2
        updates.append((mean + gain @ (place - mean[:2]), covariance - gain @ covariance[:2], evidence))
    middles, spreads, evidence = map(np.array, zip(*updates))
    priors = Mixture(means, covariances, chances.tolist())
    found = Fit(*kernels.fit_centre(priors, AS_IT_IS, complex(*place), 0.1, FREE))
    assert_allclose(found.log_evidence, np.log(chances @ evidence))
    assert_allclose(found.manoeuvres, chances * evidence / (chances @ evidence))
    weights = chances * evidence * [1, 0, 1]  # the unlikely one is left out
    assert_allclose(found.mean, np.average(middles, 0, weights))
    assert_allclose(
        found.covariance, np.average(spreads, 0, weights) + np.cov(middles.T, bias=True, aweights=weights)
    )


def test_merging_turns_particles_like_the_first_and_averages_those_that_agree():
    (means, covariances), weights = gaussians(4), np.array([0.4, 0.2, 0.3, 0.1])
    means[2, YAW] += 0.4
    means[3, B] *= 2
    means[:, [X, Y]] += 5e6
    particles = [
        SimpleNamespace(
            mean=mean, covariance=covariance, ways=WAYS, doubts=[0.0, 0.0], weight=weight, exact=False
        )
        for mean, covariance, weight in zip(
            *quarter_turned(means, covariances, np.array([0, 3, -1, 2])), weights
        )
    ]
    particles[0].doubts[0], stretch = 0.3, UNITS[A] + np.pad(pairs(WAYS[0]), (0, 9))
    mean, covariance = kernels.merged(particles, 0.02, 0.15, 0.4)
    assert_allclose(mean, np.average(means[:2], 0, weights[:2]), rtol=0, atol=1e-8)
    expected = np.average(covariances, 0, weights) + (means - mean).T * weights @ (means - mean)
    expected += 0.4 * 0.3 * np.outer(stretch, stretch) + 0.02 * np.diag(UNITS[[X, Y, A, B]].sum(0))
    assert_allclose(covariance, expected, atol=1e-8)
    particles[1].exact = True
    assert_allclose(
        kernels.merged(particles, 0.02, 0.15, 0.4)[0], [*means[0, :6], *mean[6:]], rtol=0, atol=1e-8
    )


@pytest.mark.parametrize("level", [-0.3, 0.05, 0.5])
def test_the_sums_of_residuals(level):
    residuals = np.random.default_rng(0).normal(level, 0.1, 9)
    real = residuals - np.clip(residuals.mean(), 0, 0.1)
    cut = np.clip(real, -0.35, 0.35)
    expected = real.mean(), max(np.sort(real)[-3], 0), cut @ cut, np.diff(cut) @ np.diff(cut)
    assert_allclose(kernels.residual_sums(residuals, 0.1, 0.35, 3), expected, atol=1e-12)


def test_a_prior_whose_roundness_is_below_zero_gives_a_contour():
    mean, points = STATE - (STATE[ROUNDNESS] + 0.007) * UNITS[ROUNDNESS], near_side(5)[0][::500]
    found = fitted(mean, 0.01 * UNITS, points, limits=Limits((0, 0), 0.04))
    assert found.mean[ROUNDNESS] >= 0.04 and np.isfinite(found.covariance).all()


@pytest.mark.parametrize("exponent", [5.0, 2.7])
def test_the_sums_of_powers(exponent):
    points, centres, yaws = near_side(5)[0], np.array([1 + 2j, 0.5 + 2j]), np.array([0.3, -1.0])
    body = pairs((points - centres[:, None]) * np.exp(-1j * yaws[:, None]))
    powers = np.abs(body) ** exponent
    expected = np.exp(1j * yaws), powers.sum(1), powers.swapaxes(1, 2) @ powers, body.min(1), body.max(1)
    for ours, theirs in zip(kernels.power_sums(points, centres, yaws, np.full(2, exponent)), expected):
        assert_allclose(ours, theirs)


def test_a_published_covariance_has_the_sensors_doubt_and_the_tracking_frames_axes():
    (means, covariances), own, (cos, sin) = gaussians(3), gaussians()[1][:3, :3], (np.cos(0.4), np.sin(0.4))
    (found,) = kernels.seen_from(
        Vantage(5 - 1j, cos + 1j * sin, own, 0.3), means, covariances, [0, 0, 0.2], [2]
    )
    lever, turn = np.eye(6, 3), np.kron(np.eye(2), [[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])
    lever[:2, 2] = pairs(1j * (centres(means[2]) - (5 - 1j)))
    whole = covariances[2][np.ix_(POSE_AND_TWIST, POSE_AND_TWIST)] + np.diag([0.2, 0.2, 0, 0.09, 0.09, 0])
    assert_allclose(found, turn @ (whole + lever @ own @ lever.T) @ turn.T)
