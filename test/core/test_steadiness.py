"""A track remembers what it has been shown, and its velocity keeps up."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import nearest, track

from superellipse_tracker import Config
from superellipse_tracker.classes import CAR, CLASSES, PERSON, ROBOT, TRUCK, catalogue
from superellipse_tracker.filters import make_filter
from superellipse_tracker.filters.base import HALVES, Hints, Outline, X
from superellipse_tracker.filters.belief import Belief
from superellipse_tracker.filters.bounds import Extent
from superellipse_tracker.simulation.scenes import ROOF_LIDAR, bus, car
from superellipse_tracker.simulation.things import walker
from superellipse_tracker.simulation.world import Lidar, Scene, driving, rounded, wall

SIXTEEN_RINGS = Lidar(elevations=tuple(np.linspace(-15, 15, 16)), height=0.8)


def view(**shares):
    return [shares.get(name, 1e-4) for name in CLASSES]


def believed(*views):
    belief = Belief()
    for n, classes in enumerate(views):
        belief.learn(classes, max(1 / (n + 1), 0.1))
    return belief.kind


def test_a_few_poor_views_do_not_undo_many_good_ones():
    assert believed(*[view(robot=0.97, person=0.03)] * 20, *[view(robot=0.1, person=0.9)] * 5) == ROBOT
    assert believed(*[view(robot=0.97, person=0.03)] * 20, *[view(robot=0.1, person=0.9)] * 20) == PERSON


def test_a_class_that_is_ruled_out_soon_gives_way():
    assert believed(*[view(car=1)] * 50) == CAR
    assert believed(*[view(car=1)] * 50, *[view(truck=1)] * 6) == TRUCK


def test_a_span_that_shows_twice_is_mostly_believed_and_then_kept():
    extent = Extent()
    for span in [0.8] * 5 + [2.0] * 5 + [0.5] * 20:
        extent.tighten(span, np.inf, np.inf)
    assert extent.least > 1.7


def test_a_striding_person_in_a_cloud_is_one_throughout():
    scene = Scene([walker(driving(2 - 3j, 1.3, [(5, 1.3)]))], 5, lidar=SIXTEEN_RINGS, preset="indoor")
    history, figures = track(scene)
    assert {found.class_name for tracks in history[3:] for found in tracks} == {"person"}
    assert figures["position_rmse"] < 0.07 and figures["velocity_rmse"] < 0.25


def test_a_scale_car_that_is_overtaken_keeps_its_class_and_length():
    scale_car = rounded(0.45, 0.2, 6, driving(1.5 + 0.5j, 0, [(9, 0.6)]))
    room = [wall(-5 + 1j * y, 15 + 1j * y) for y in (-2, 2.5)]
    scene = Scene([scale_car, *room], 8, driving(0j, 0, [(9, 1.1)]), Lidar(beam_step=1.0), preset="indoor")
    found = [nearest(tracks, scale_car.path(0.1 * k)[0]) for k, tracks in enumerate(track(scene)[0][20:], 20)]
    assert {one.class_name for one in found} == {"robot"}
    assert [one.length for one in found] == pytest.approx([0.45] * 60, abs=0.04)


def test_the_speed_of_a_car_that_speeds_up_does_not_lag():
    body = car(driving(8 + 4j, 0, [(1, 2)] + [(0.1, 2 + 0.16 * k) for k in range(1, 40)]))
    history, _ = track(Scene([body], 4.5, lidar=ROOF_LIDAR))
    late = [
        (tracks[0].speed - abs(body.velocity(0.1 * k)), tracks[0].ax)
        for k, tracks in enumerate(history[25:], 25)
    ]
    lag, acceleration = np.mean(late, axis=0)
    assert abs(lag) < 0.12 and acceleration > 0.7


def test_a_bus_grows_by_steps_and_its_front_stays():
    body = bus(driving(60 + 3j, np.pi, [(6, 10)]))
    history, _ = track(Scene([body], 5.5, lidar=replace(ROOF_LIDAR, height=1.2)))
    found = [(k, one) for k, tracks in enumerate(history) for one in tracks if one.moving and k > 10]
    assert max(abs(one.x - one.length / 2 - body.path(0.1 * k)[0].real + 6) for k, one in found) < 0.4
    assert max(abs(one.vx + 10) for _, one in found) < 0.5
    assert found[-1][1].length == pytest.approx(12, abs=0.7)


def test_a_car_whose_ends_are_both_hidden_lies_about_what_shows_of_it():
    one, side = make_filter(Config(), np.random.default_rng(0)), np.linspace(4.1, 1.9, 20) + 10j
    hints = Hints(catalogue("road").moving_share * (catalogue("road").kind == CAR), road=1 + 0j)
    for k in range(8):
        estimate = one.update(Outline(side, 0.1 * k, None, 0j, 0.004, 0.1, (k == 0, False), side), hints)
    assert (estimate.mean[X], 2 * estimate.mean[HALVES].max()) == pytest.approx((3, 4.5), abs=0.25)
