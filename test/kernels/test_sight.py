"""Boxes, masks, rooms and the integrals over sizes, against plain NumPy."""

from copy import deepcopy

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.special import expit
from scipy.stats import norm
from states import outline_of

from superellipse_tracker import kernels, superellipse
from superellipse_tracker.arrays import pairs
from superellipse_tracker.classes import catalogue
from superellipse_tracker.filters import visibility
from superellipse_tracker.filters.noise import Noise
from superellipse_tracker.filters.sizes import Bounds, Evidence, prior_of
from superellipse_tracker.filters.visibility import Side

STATE = np.array([0, 0, 0, 2, 1, 0.2, 0, 0, 0, 0, 0])


def test_a_box_holds_the_outline_and_the_hull():
    points, hull, turn = np.array([1 - 1j, -2 - 1j, -2 + 1j]), np.array([3 + 0.5j]), np.exp(0.4j)
    outline = outline_of(5j + turn * points, 0j, hull=5j + turn * hull)
    assert kernels.box_around(outline, 5j, turn) == pytest.approx((-2 - 1j, 3 + 1j))


def test_gaps_are_to_the_two_sides_that_face_the_sensor():
    corner, yaws = np.concatenate([np.linspace(4j, 0, 5), [1, 2]]) * np.exp(0.5j), np.array([0.5, 0.6, 0.9])
    body = pairs(corner[:, None] * np.exp(-1j * yaws))
    expected = np.minimum((body - body.min(0)).min(-1), 0.25).sum(0)
    assert_allclose(kernels.box_gaps(outline_of(corner, -9 * np.exp(1.4j)), yaws, 0.25), expected, atol=1e-9)


def looked(sensor, open_edges=(True, True), step=0.0, around=None, **changes):
    """At the corner of a box of 4 x 2 m about the origin, along x. Each field is for both axes."""
    outline = outline_of(np.array([1.5 - 1j, -2 - 1j, -2 + 1j]), sensor, open_edges, step)
    with pytest.MonkeyPatch.context() as patches:
        for name, value in {"GRAZING": np.inf, **changes}.items():
            patches.setattr(visibility, name, value)
        return Side(*map(list, zip(*visibility.look(STATE, outline, Noise(1e-9), around))))


def test_the_axes_of_a_contour():
    outline = outline_of(np.array([1.5 - 1j, -2 - 1j, -2 + 0.5j]), -5 - 6j)
    expected = (1, 2, -2, 1.5, -5, np.inf, np.inf), (1j, 1, -1, 0.5, -6, np.inf, np.inf)
    assert kernels.axes_of(STATE, outline, None) == expected


@given(st.complex_numbers(min_magnitude=3, max_magnitude=30).filter(lambda sensor: sensor.real * sensor.imag))
def test_with_open_edges_the_masks_are_the_papers(sensor):
    sides, halves = looked(sensor, ROOMIER=np.inf), np.array([2, 1])
    margin = visibility.GLANCE * abs(sensor)
    assert sides.visible == superellipse.visible_extents(np.array(sensor), halves, margin).tolist()
    assert sides.way == (np.copysign(1, -pairs(sensor)) * [1, 1j]).tolist()
    assert sides.facing == (np.abs(pairs(sensor)) > halves).tolist()


@pytest.mark.parametrize(
    ("open_edges", "ways"), [((True, False), [-1, 1j]), ((False, True), [1, -1j]), ((False, False), [0, 0])]
)
def test_the_end_behind_an_occluder_is_loose(open_edges, ways):
    sides = looked(-5 - 6j, open_edges)
    assert (sides.visible, sides.way, sides.room) == ([False, False], ways, [np.inf, np.inf])


def test_a_room_is_the_way_along_a_side_to_the_next_beam():
    sides, ahead, beside = looked(-5 - 6j, step=1e-4), np.array([6.5, 7]), np.array([5, 3])
    rooms = beside * np.tan(np.arctan2(ahead, beside) + 1e-4) - ahead
    assert_allclose(sides.room, rooms / 2, rtol=1e-3)  # the near ends face the sensor, and have none
    assert_allclose([sides.middle, sides.span], [[-0.25, 0], [1.75, 1]])


def test_another_vehicle_leaves_room_up_to_the_first_probe_within_it(calls):
    around = next(deepcopy(call[2]) for call in calls["axes_of"] if call[2])
    around.view.image.ranges[:] = 0  # no beam got anywhere
    ends = [(-3.3 + 0j, 1 + 0j, 1 + 1j), (3.9 + 0j, 1 + 0j, 1 + 1j)]
    sides = looked(-5 - 6j, (False, False), around=around._replace(probes=[0.2, 0.5, 1, 2], boxes=ends))
    assert (sides.probed, sides.way) == ([(0.5 + 2) / 2, np.inf], [1, 0])


def test_the_integrals_over_sizes():
    prior, usual = prior_of("road"), catalogue("road").moving_share
    least, most = np.array([[1.6], [0.7]]), np.array([[2.6], [1e3]])
    below, above = (np.log(prior.halves / bound) for bound in (least, most))
    allowed = expit(2 * below / prior.softness) * (expit(-2 * above / prior.softness) + 0.01)
    full, step = np.array([[1.8], [0.8]]), np.log(prior.halves[1] / prior.halves[0])
    near = 0.7 / step * np.maximum(1 - np.abs(np.log(prior.halves / full)) / step, 0)
    densities = np.concatenate([prior.density, prior.density[:, ::-1]])  # along the first axis, and across
    plain, mass, first, second = (
        np.einsum("uag,ag->ua", densities, weights) + 1e-30
        for weights in (allowed, *(allowed * prior.halves**power + near * full**power for power in range(3)))
    )
    outline = np.sqrt(2 * np.pi) * norm(prior.roundness, np.hypot(0.1, prior.roundness_spread)).pdf(0.3)
    along = np.append(np.full(len(usual) - 1, 0.8), 0.5)
    shares = np.tile(usual * (outline + prior.odd_outline), 2) * np.append(along, 1 - along)
    groups = np.eye(2 * prior.groups)[np.append(prior.group, prior.group + prior.groups)].T

    def means(moments, power):
        weights = groups * (shares * mass.prod(1)) ** power
        return weights @ (moments / mass) / weights.sum(1, keepdims=True)

    masses = groups @ (shares * plain.prod(1))
    overall = (np.average(means(moments, 1), 0, masses) for moments in (first, second))
    found = kernels.size_integrals(
        Evidence([Bounds(1.6, 2.6, 0.01, 1.8, 0.7), Bounds(0.7, 1e3, 0.01, 0.8, 0.7)], usual, 0.8, 0.3, 0.01),
        prior,
    )
    for ours, theirs in zip(found, (masses, means(first, prior.keenness), *overall, allowed.sum(1).prod())):
        assert_allclose(ours, theirs, rtol=5e-3, atol=1e-6)
