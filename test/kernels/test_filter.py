"""The guided filter's kernels, against the textbook's equations and against differences."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.special import expit
from scipy.stats import multivariate_normal

from superellipse_tracker import kernels, superellipse
from superellipse_tracker.arrays import pairs, vectors
from superellipse_tracker.filters.base import VX, VY, YAW, A, B, Outlines, X, Y, centres, quarter_turned
from superellipse_tracker.filters.bounds import UNBOUNDED, Tightening
from superellipse_tracker.filters.correction import Limits, Resizing
from superellipse_tracker.filters.measurement import Likelihood, Observation, Quadratic
from superellipse_tracker.filters.motion import Dynamics, Manoeuvres
from superellipse_tracker.filters.noise import Noise
from superellipse_tracker.filters.visibility import Sight, Stretches, Viewing, look

STATE = np.array([1, 2, 0.3, 2.2, 0.9, 0.2, 5 * np.cos(0.3), 5 * np.sin(0.3), 0.0])
NOTHING = np.zeros((9, 9))


def gaussians(*shape):
    rng = np.random.default_rng(0)
    roots = rng.normal(0, 0.1, (*shape, 9, 9))
    return STATE + rng.normal(0, 0.03, (*shape, 9)), roots @ roots.swapaxes(-1, -2)


def predicted(state, covariance, on_wheels=True, push=0.0, jump=0.0, extra=(0.0, 0.0), elapsed=0.1):
    way = Manoeuvres([on_wheels], [push], [jump])
    found = kernels.predict([[state]], [[covariance]], [elapsed], [[True]], [extra], way, Dynamics())
    return [part[0, 0, 0] for part in found]


@pytest.mark.parametrize("elapsed", [0.2, -0.03])
def test_coasting_is_the_model_of_white_acceleration(elapsed):
    (mean, covariance), model = gaussians(), Dynamics()
    onward, pushes = np.eye(9) + elapsed * np.eye(9, k=6), np.diag([1, 1, (model.turning / mean[A]) ** 2])
    block = [[elapsed**2 / 3, 0, elapsed / 2], [0, 0, 0], [elapsed / 2, 0, 1]]
    expected = onward @ mean, onward @ covariance @ onward.T + 3 * abs(elapsed) * np.kron(block, pushes)
    coasted = [part[0] for part in kernels.coast([mean], [covariance], [elapsed], 3.0, model)]
    for found in (coasted, predicted(mean, covariance, False, 3.0, elapsed=elapsed)):
        assert_allclose(found[0], expected[0])
        assert_allclose(found[1], expected[1])


def test_wheels_turn_the_velocity_and_stop_a_slide():
    turning, sliding = STATE + 0.5 * np.eye(9)[-1], STATE + np.eye(9)[VY]
    for state, across in ((turning, 0.5 * Dynamics().rear_axle * STATE[A]), (sliding, 0)):
        for _ in range(30):
            state = predicted(state, NOTHING)[0]
        assert (complex(*state[[VX, VY]]) * np.exp(-1j * state[YAW])).imag == pytest.approx(across, abs=0.01)


@pytest.mark.parametrize("on_wheels", [False, True])
def test_the_motion_models_jacobian_matches_its_differences(on_wheels):
    for unit in np.eye(9):
        moved, covariance = predicted(STATE, np.outer(unit, unit), on_wheels)
        slope = (predicted(STATE + 1e-6 * unit, NOTHING, on_wheels)[0] - moved) / 1e-6
        assert_allclose(covariance, np.outer(slope, slope), atol=1e-3)


def test_a_jump_lies_along_the_body_and_extra_doubt_all_round():
    covariance = predicted(STATE, NOTHING, jump=0.5, extra=(0.01, 0.04))[1]
    turn = pairs(np.exp(1j * STATE[YAW]) * np.array([1, 1j]))
    assert_allclose(turn @ covariance[:2, :2] @ turn.T, np.diag((STATE[[A, B]] / 2) ** 2 + 0.01), atol=1e-12)
    assert_allclose(covariance.diagonal()[2:], [0, 0, 0, 0, 0.04, 0.04, 0])


def test_boxes_hold_the_outline_and_the_hull(calls):
    outlines, yaws, _, least = calls["boxes_at"][-1]
    middles, forwards = outlines.points[:, [0, -1]].mean(1)[:, None], np.exp(1j * yaws)
    body = pairs((np.hstack([outlines.points, outlines.hull]).T[..., None] - middles) / forwards)
    for centred in (yaws < 9, yaws > 9):
        corners = np.concatenate([body, -body]) if centred.all() else body
        states = kernels.boxes_at(outlines, yaws, centred, least)
        assert_allclose(centres(states), middles + forwards * vectors(corners.min(0) + corners.max(0)) / 2)
        assert_allclose(states[..., [A, B]], np.maximum(np.ptp(corners, axis=0) / 2, least))
        assert_allclose(states[..., YAW], yaws)


def test_gaps_are_to_the_two_sides_that_face_the_sensor():
    corner, yaws = np.concatenate([np.linspace(4j, 0, 5), [1, 2]]) * np.exp(0.5j), np.array([0.5, 0.6, 0.9])
    body = pairs(corner[:, None] * np.exp(-1j * yaws))
    expected = np.minimum((body - body.min(0)).min(-1), 0.25).sum(0)
    assert_allclose(
        kernels.box_gaps(outline_of(corner, -9 * np.exp(1.4j)), yaws, [0.25])[0], expected, atol=1e-9
    )


def looked(sensor, open_edges=(True, True), step=0.0):
    """At the corner of a box of 4 x 2 m about the origin, along x."""
    outlines = outline_of(np.array([1.5 - 1j, -2 - 1j, -2 + 1j]), sensor)
    outlines.open_edges, outlines.beam_step = [open_edges], [step]
    state, viewing = [0, 0, 0, 2, 1, 0.2, 0, 0, 0], Viewing(np.array([0.1, 0.5]), 0.2, grazing=np.inf)
    return Sight(*(part[0, 0] for part in kernels.look([[state]], outlines, [1e-9], [0.0], viewing)))


@given(st.complex_numbers(min_magnitude=3, max_magnitude=30).filter(lambda sensor: sensor.real * sensor.imag))
def test_with_open_edges_the_masks_are_the_papers(sensor):
    sight, halves = looked(sensor), np.array([2, 1])
    margin = Viewing.glance * abs(sensor)
    assert sight.visible.tolist() == superellipse.visible_extents(np.array(sensor), halves, margin).tolist()
    assert sight.loose_end.tolist() == np.copysign(1, -pairs(sensor)).tolist()
    assert sight.facing.tolist() == (np.abs(pairs(sensor)) > halves).tolist()


@pytest.mark.parametrize(("open_edges", "loose_end"), [((True, False), [-1, 1]), ((False, True), [1, -1])])
def test_the_end_behind_an_occluder_is_loose(open_edges, loose_end):
    sight = looked(-5 - 6j, open_edges)
    assert (sight.visible.any(), sight.loose_end.tolist()) == (False, loose_end)
    assert np.isinf(sight.edge_rooms).all()


def test_a_room_is_the_way_along_a_side_to_the_next_beam():
    sight, ahead, beside = looked(-5 - 6j, step=1e-4), np.array([6.5, 7]), np.array([5, 3])
    assert_allclose(
        sight.edge_rooms[:, 1], beside * np.tan(np.arctan2(ahead, beside) + 1e-4) - ahead, rtol=1e-3
    )
    assert_allclose([sight.middles, sight.half_spans], [[-0.25, 0], [1.75, 1]])
    beyond = [np.array([[-2.1, -2.5], [1.6, 2]]) - 0.8j, 1j * np.array([[-1.1, -1.5], [1.1, 1.5]]) - 1.8]
    assert_allclose(sight.probes, beyond)


def test_stretches_and_their_spread():
    ways, growth, widening, shifts = (
        np.exp(0.3j) * np.array([1, -1j]),
        *np.array([[0.3, -0.1], [0.5, 2], [0.1, 0.7]]),
    )
    (mean, covariance), moves = gaussians(1, 1, 1), np.pad(pairs(ways), ((0, 0), (0, 7)))
    changes = moves + np.eye(9)[[A, B]]
    found = kernels.resized(mean, covariance, Resizing([[ways]], [[growth]], [[widening]], [[[shifts]]]))
    assert_allclose(found[0], mean + growth @ changes)
    assert_allclose(found[1], covariance + changes.T * widening @ changes + moves.T * shifts @ moves)


@pytest.mark.parametrize(
    ("before", "view", "after"),
    [
        ((0, UNBOUNDED, 0, 0), (2, np.inf, np.inf), (2, UNBOUNDED, 0, 0)),
        ((2, UNBOUNDED, 0, 0), (2, 0.5, np.inf), (2, 2.5, 1, 6)),
        ((2, 9, 5, 0), (3, np.inf, np.inf), (2 + 0.5 * 1, 9 + 0.1 * 9, 0, 0)),
        ((2, 4, 3, 4), (1, np.inf, np.inf), (2 - 0.1 / 16, 4 + 0.1 * 4 / 16, 3, 4)),
        ((2, 4, 3, 4), (1, 0.5, 0.5), (2 - 0.1, 4, 3, 4)),
        ((2, 4, 3, 4), (2, 1.8, 1.8), (2, 4 - 0.2 / 5, 4, 5)),
    ],
    ids=["first", "open edge", "more shows", "hidden", "seen through", "borne out"],
)
def test_one_views_effect_on_the_bounds(before, view, after):
    least, most, *glimpse = (np.full((1, 1, 2), float(value)) for value in (*before[:2], *view))
    found = kernels.tightened(least, most, np.tile(before[2:], (1, 1, 2, 1)), *glimpse, Tightening())
    assert np.hstack([part[0, 0, 0] for part in found]) == pytest.approx(after)


def test_the_integrals_over_sizes(calls):
    prior, least, most = calls["size_integrals"][0][-1], np.array([[1.6], [0.7]]), np.array([[2.6], [1e3]])
    below, above = (prior.log_grid - np.log(bound) for bound in (least, most))
    allowed = 4 * expit(2 * below / prior.softness) * (expit(-2 * above / prior.softness) + 0.01)
    leaning = allowed * (1 + 0.7 / prior.nearly * np.exp(-np.abs(below) / prior.nearly))
    densities = np.stack([prior.density, np.roll(prior.density, len(prior.density) // 2, 0)])
    plain, mass, first, second = (
        np.einsum("aug,ag->au", densities, weights)
        for weights in (allowed, *(leaning * np.exp(power * prior.log_grid) for power in range(3)))
    )
    found = kernels.size_integrals([least.T], [most.T], [[True]], [0.01], 0.7, prior)
    for ours, theirs in zip(
        found, (plain.prod(0), mass.prod(0), first / mass, second / mass, allowed.sum(1).prod())
    ):
        assert_allclose(ours[0, 0], theirs, rtol=2e-3, atol=1e-6)


def outline_of(points, sensor):
    one, row = np.ones(1), np.ones((1, len(points)))
    return Outlines(
        points[None], row > 0, one, 0 * row, sensor * one, 0 * one, 0 * one, np.ones((1, 2), bool),
        np.zeros((1, 0), complex), np.nan * one, one, row, one < 0, one, np.nan * one,
    )  # fmt: skip


def observed(state, points, hidden=False, awake=True):
    noise, ways = (
        replace(Noise.first(1, 0.05), misfit=np.zeros(1)),
        np.exp(1j * state[YAW]) * np.array([1, 1j]),
    )
    seen = Observation(outline_of(points, -6 - 9j), noise, [[True]], [[awake]], [0.0], 0.0)
    return seen, Stretches([[ways]], [[[hidden, False]]])


def linearised(state, *outline, **options):
    found = kernels.linearise([[state]], *observed(state, *outline, **options), 0.0, Likelihood())
    return [part[0, 0] for part in found]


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
    (points, normals), state = near_side(exponent), np.where(np.arange(9) == 5, 1 / exponent, STATE)
    cost, _, _, residuals = linearised(state, points + offset * normals)
    assert_allclose(residuals, offset, atol=2e-4)
    # The two outermost beams miss their tangents by as much.
    assert cost == pytest.approx(26 * 2.5 * np.log1p(offset**2 / (4 * 0.05**2 / 2)), rel=0.1, abs=1e-4)


def test_the_gradient_and_the_information_match_the_costs_differences():
    points, steps = near_side(5)[0], 1e-4 * np.eye(9)[:6]
    off = STATE + 1e-3 * np.array([1, -2, 1, 2, -1, 1, 0, 0, 0])
    slopes = [
        (linearised(off + step, points)[0] - linearised(off - step, points)[0]) / 2e-4 for step in steps
    ]
    assert_allclose(linearised(off, points)[1], slopes, rtol=0.03, atol=0.05)
    bends = [
        (linearised(STATE + step, points)[1] - linearised(STATE - step, points)[1]) / 2e-4 for step in steps
    ]
    assert_allclose(linearised(STATE, points)[2], bends, rtol=0.01, atol=1)


def test_nothing_is_measured_along_a_hidden_stretch_or_by_a_sleeping_particle():
    points = near_side(5)[0] + 0.02
    projection = np.eye(6)
    projection[A] -= [np.cos(STATE[YAW]), np.sin(STATE[YAW]), 0, 1, 0, 0]
    plain, masked = linearised(STATE, points), linearised(STATE, points, hidden=True)
    assert_allclose(masked[1], projection @ plain[1])
    assert_allclose(masked[2], projection @ plain[2] @ projection.T)
    assert not any(np.any(part) for part in linearised(STATE, points, awake=False))


@pytest.mark.parametrize("hidden", [False, True])
def test_the_descent_ends_at_the_posteriors_mode_from_a_metre_away(hidden):
    prior = STATE + [0.8, -0.6, 0.05, 0.1, -0.05, 0.02, 0, 0, 0]
    covariance, (seen, stretches) = (
        np.diag([1, 1, 0.01, 0.04, 0.04, 0.01, 1, 1, 1]),
        observed(prior, near_side(5)[0], hidden),
    )
    sight, limits = look(prior[None, None], seen.outlines, seen.noise, 0.5), Limits(0.05)
    arguments = (
        [[prior]],
        [[covariance]],
        sight,
        np.zeros((1, 1, 2)),
        seen,
        stretches,
        20,
        limits,
        Likelihood(),
    )
    mode = kernels.descend(*arguments)[0, 0]
    _, gradient, information, residuals = linearised(mode, near_side(5)[0])
    precision = np.linalg.inv(covariance[:6, :6])
    slope = gradient + precision @ (mode - prior)[:6]
    if hidden:
        assert mode[A] == pytest.approx(prior[A], abs=1e-12)
    else:
        assert slope @ np.linalg.solve(information + precision, slope) < 0.01  # squared deviations
    assert np.abs(residuals).mean() < 0.03


def reading(noise):
    """The fit of a direct measurement of the contour, taken about another state."""
    value, about, information = STATE[:6] + 0.05, STATE[:6] - 0.1, np.linalg.inv(noise)
    cost = -multivariate_normal(value, noise).logpdf(about)
    return value, Quadratic([[about]], [[cost]], [[information @ (about - value)]], [[information]])


def test_the_update_is_kalmans_and_the_mixture_keeps_the_moments():
    (means, covariances), noise = gaussians(3, 1, 1), gaussians()[1][2:8, 2:8]
    (value, fit), weights = reading(noise), np.array([0.6, 0, 0.2])
    updates = []
    for mean, covariance in zip(means[:, 0, 0], covariances[:, 0, 0]):
        spread = covariance[:6, :6] + noise
        gain = covariance[:, :6] @ np.linalg.inv(spread)
        evidence = multivariate_normal(mean[:6], spread).logpdf(value)
        updates.append((mean + gain @ (value - mean[:6]), covariance - gain @ covariance[:6], evidence))
    centres, spreads, evidence = map(np.array, zip(*updates))
    assert_allclose(kernels.log_evidence(means, covariances, fit).ravel(), evidence)
    means[1] = np.nan  # without weight, it is not even looked at
    mean, covariance = kernels.condition(
        means, covariances, fit, weights[:, None, None], observed(STATE, STATE)[1], Limits(0)
    )
    assert_allclose(mean[0, 0], np.average(centres, 0, weights))
    assert_allclose(
        covariance[0, 0], np.average(spreads, 0, weights) + np.cov(centres.T, bias=True, aweights=weights)
    )


def test_a_hidden_extent_is_not_updated_and_all_stays_within_limits():
    (means, covariances), fit = gaussians(1, 1, 1), reading(1e-4 * np.eye(6))[1]
    free, held = (
        [
            part[0, 0]
            for part in kernels.condition(
                means, covariances, fit, [[[1.0]]], observed(STATE, STATE, hidden)[1], limits
            )
        ]
        for hidden, limits in ((False, Limits(0)), (True, Limits(1.5, most_roundness=0.1)))
    )
    assert (held[0][A], held[1][A, A]) == pytest.approx((means[0, 0, 0, A], covariances[0, 0, 0, A, A]))
    backs = [centres(mean) - mean[A] * np.exp(1j * STATE[YAW]) for mean, _ in (free, held)]
    assert backs[0] == pytest.approx(backs[1])
    assert held[0][B : B + 2].tolist() == [1.5, 0.1]


def test_a_blur_adds_to_the_noise():
    noise = gaussians()[1][:6, :6]
    blurred = reading(noise + np.diag([0.04, 0.04, 0.01, 0, 0, 0]))[1]
    gradient, information = kernels.blurred(reading(noise)[1], [0.04], [0.01])
    assert_allclose(gradient, blurred.gradient)
    assert_allclose(information, blurred.information)


def test_merging_turns_particles_like_the_heaviest_and_averages_those_that_agree():
    (means, covariances), weights = gaussians(4), np.array([0.2, 0.4, 0.3, 0.1])
    means[2, YAW] += 0.4
    means[3, B] *= 2
    means[:, [X, Y]] += 5e6
    doubt, stretch = np.zeros((1, 4, 2)), np.eye(9)[A] + np.pad(pairs(np.exp(1j * means[1, YAW])), (0, 7))
    doubt[0, 1, 0] = 0.3
    turned = quarter_turned(means, covariances, np.array([3, 0, -1, 2]))
    (mean,), (covariance,) = kernels.merged(
        turned[0][None], turned[1][None], [weights], np.ones((1, 4, 2)), doubt, 0.15, 0.4
    )
    assert_allclose(mean, np.average(means[:2], 0, weights[:2]), rtol=0, atol=1e-8)
    expected = np.average(covariances, 0, weights) + (means - mean).T * weights @ (means - mean)
    assert_allclose(covariance, expected + 0.4 * 0.3 * np.outer(stretch, stretch), atol=1e-8)


@pytest.mark.parametrize("level", [-0.3, 0.05, 0.5])
def test_the_sums_of_residuals(level):
    residuals = np.random.default_rng(0).normal(level, 0.1, 12)
    real = residuals[:9] - np.clip(residuals[:9].mean(), 0, 0.1)
    cut = np.clip(real, -0.35, 0.35)
    expected = real.mean(), max(np.sort(real)[-3], 0), cut @ cut, np.diff(cut) @ np.diff(cut)
    assert_allclose(np.ravel(kernels.residual_sums([residuals], [9], [0.1], [0.35], 3)), expected, atol=1e-12)
