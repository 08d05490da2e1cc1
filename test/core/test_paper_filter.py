"""The vectorised filter against the paper's equations, written out for one particle at a time."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from superellipse_tracker import Config, superellipse
from superellipse_tracker.filters import paper
from superellipse_tracker.tools.evaluation import experiments
from superellipse_tracker.tools.simulation.scenes import paper_scene

VARIANCE = 0.09
POINTS = superellipse.contour(2.5, 1.5, 5, 40)[18:31]
SENSORS = [-20 - 12j, -20 + 0j, -15j]  # both extents visible, the width alone, the length alone


@pytest.fixture
def particles():
    rng, count = np.random.default_rng(1), 6
    exponent, root = rng.uniform(2, 5, count), rng.normal(0, 0.05, (count, 2, 2))
    return paper.Particles(
        yaw=rng.normal(0, 0.02, count),
        centre=rng.normal(0, 0.1, count) + 1j * rng.normal(0, 0.1, count),
        velocity=np.zeros(count, complex),
        exponent=exponent,
        inverse_powers=rng.normal([2.5, 1.5], 0.1, (count, 2)) ** -exponent[:, None],
        covariance=root @ root.transpose(0, 2, 1) + 1e-3 * np.eye(2),
    )


def written_out(particles, index, sensor):
    yaw, centre, q = particles.yaw[index], particles.centre[index], particles.exponent[index]
    lam, sigma = particles.inverse_powers[index], particles.covariance[index]
    rotation = np.array([[np.cos(yaw), -np.sin(yaw)], [np.sin(yaw), np.cos(yaw)]])

    def to_body(z):
        return rotation.T @ [z.real - centre.real, z.imag - centre.imag]

    body, d = np.array([to_body(z) for z in POINTS]), lam ** (-1 / q)
    h, s = np.abs(body) ** q, to_body(sensor)
    b = [abs(s[1]) > d[1] + paper.MARGIN, abs(s[0]) > d[0] + paper.MARGIN]
    log_likelihood = 0.0
    for row in h:
        marginal = VARIANCE + row @ sigma @ row
        gamma = VARIANCE / marginal
        log_likelihood += norm.logpdf(1, row @ lam, np.sqrt(gamma * marginal))
    for j in np.flatnonzero(b):
        log_likelihood += norm.logpdf(
            [body[:, j].min(), body[:, j].max()], [-d[j], d[j]], paper.SCALE_STD
        ).sum()
    gain = np.diag(b) @ sigma @ h.T @ np.linalg.inv(h @ sigma @ h.T + VARIANCE * np.eye(len(h)))
    rest = np.eye(2) - gain @ h
    return log_likelihood, lam + gain @ (1 - h @ lam), rest @ sigma @ rest.T + VARIANCE * gain @ gain.T


@pytest.mark.parametrize("sensor", SENSORS)
def test_weights_and_kalman_update_match_the_equations(particles, sensor):
    weights, means, covariances = zip(*(written_out(particles, i, sensor) for i in range(len(particles))))
    seen = particles.seen(POINTS, sensor)
    np.testing.assert_allclose(paper.log_likelihoods(particles, seen, VARIANCE), weights)
    paper.kalman_update(particles, seen, VARIANCE)
    np.testing.assert_allclose(particles.inverse_powers, means, rtol=1e-6)
    np.testing.assert_allclose(particles.covariance, covariances, rtol=1e-5, atol=1e-12)


def test_a_negative_lambda_has_no_weight_unless_all_have_one(particles):
    particles.inverse_powers[0, 1] *= -1
    seen = particles.seen(POINTS, 20j)
    assert list(np.isinf(paper.log_likelihoods(particles, seen, VARIANCE))) == [True] + [False] * 5
    particles.inverse_powers[:, 0] *= -1
    assert np.isfinite(paper.log_likelihoods(particles, seen, VARIANCE)).all()


def test_a_new_exponent_keeps_the_half_lengths(particles):
    before = particles.half_lengths
    particles.change_exponent(particles.exponent + 0.5)
    np.testing.assert_allclose(particles.half_lengths, before)


def test_resampling_gives_each_parent_its_share():
    parents = paper.systematic(np.log([0.5, 1e-99, 0.25, 0.25]), np.random.default_rng(0))
    assert parents.tolist() == [0, 0, 2, 3]


def test_it_follows_the_papers_car():
    outcome = experiments.run(
        replace(paper_scene("linear"), duration=8), Config().updated({"filter.kind": "paper"}), 3
    )
    assert outcome.figures[1] < 0.5
    assert outcome.figures[4] > 0.7
