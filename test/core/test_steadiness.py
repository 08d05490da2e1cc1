"""A track remembers what it has been shown, and its velocity keeps up."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import nearest, track

from superellipse_tracker import Config, Tracker
from superellipse_tracker.classes import (
    CAR,
    CYCLIST,
    PERSON,
    ROBOT,
    TRAITS,
    TRUCK,
    UNKNOWN,
    catalogue,
)
from superellipse_tracker.filters import make_filter, proposal, sizes
from superellipse_tracker.filters.base import HALVES, STATE_SIZE, VX, Estimates, Hints, Outline, X
from superellipse_tracker.filters.bounds import Extent
from superellipse_tracker.filters.particle import Particle
from superellipse_tracker.filters.visibility import Side
from superellipse_tracker.tools.simulation.lidar import sweeps
from superellipse_tracker.tools.simulation.scenes import ROOF_LIDAR, bus, car, street_3d
from superellipse_tracker.tools.simulation.things import walker
from superellipse_tracker.tools.simulation.world import Lidar, Scene, driving, rounded, standing, wall
from superellipse_tracker.tracking import surfaces
from superellipse_tracker.tracking.neighbours import Neighbours
from superellipse_tracker.tracking.state import Body, TrackState

CARS = catalogue("road").moving_share * (catalogue("road").kind == CAR)
SIXTEEN_RINGS = Lidar(elevations=tuple(np.linspace(-15, 15, 16)), height=0.8)


def test_the_named_class_changes_only_at_odds_of_two_to_one():
    views = [[0.0, 0.0, car, 1 - car, 0.0, 0.0] for car in (0.4, 0.3)]
    assert [sizes.named(classes, CAR) for classes in views] == [CAR, TRUCK]


def classes_after(lengths):
    """Of something that travels along the side that it shows, of which so many m are in view."""
    one, hints = (
        make_filter(Config(), np.random.default_rng(0)),
        Hints(catalogue("road").moving_share, 1 + 0j, 8 + 0j),
    )
    for k, length in enumerate(lengths):
        points = 0.8 * k + 9j + np.concatenate([np.linspace(length, 0, 14), np.linspace(0.2j, 1.8j, 9)])
        yield one.update(
            Outline(points, 0.1 * k, None, 0.8 * k - 9, 0.005, 0.1, (False, True), points), hints
        ).kind


def test_a_few_poor_views_do_not_undo_many_good_ones():
    assert set(list(classes_after([11.5] * 20 + [4.0] * 4))[10:]) == {TRUCK}


def test_a_class_that_is_ruled_out_soon_gives_way():
    kinds = list(classes_after([4.2] * 30 + [11.5] * 4))
    assert (kinds[29], kinds[-1]) == (CAR, TRUCK)


def test_a_return_where_beams_have_passed_lengthens_a_bound_less_than_one_between_beams():
    passed, between = Extent(2.0, 2.1, 9, 9, reach=2.05), Extent(2.0, 2.6, 9, 9, reach=2.5)
    for extent in (passed, between):
        extent.tighten(2.25, 0.1, 0.1)
    assert passed.least < 2.03 and between.least > 2.09


def test_a_long_van_that_waits_keeps_its_id():
    van = replace(car(standing(-22 + 2j), 7.3, 2.4), heights=(0.3, 2.1))
    history, _ = track(Scene([van], 4, lidar=ROOF_LIDAR))
    assert {tuple(found.id for found in tracks) for tracks in history[3:]} == {(1,)}


def test_a_walkers_middle_is_vague_when_its_returns_are_of_more_than_one_thing():
    def deviation(depth):
        points = 10 + np.linspace(0, depth, 20) + 0.2j * np.cos(np.arange(20))
        outline = Outline(points, 0.0, None, 0j, 0.005, 0.1, (True, True), points)
        surfaces._note_middle(outline, points, 0.4)
        return outline.body_std

    assert deviation(0.3) < 0.03 and deviation(1.3) > 0.15


def test_a_span_that_shows_twice_is_mostly_believed_and_then_kept():
    extent = Extent()
    for span in [0.8] * 5 + [2.0] * 5 + [0.5] * 20:
        extent.tighten(span, np.inf, np.inf)
    assert extent.least > 1.7


@pytest.mark.parametrize(("kind", "growth"), [(ROBOT, 0.1), (PERSON, 0.0225)])
def test_a_wider_span_widens_a_robot_at_once_and_a_walker_by_steps(kind, growth):
    particle = Particle(np.zeros(STATE_SIZE), np.eye(STATE_SIZE), False, False, [Extent(0.25)] * 2)
    particle.size = particle.size._replace(halves=(0.25, 0.25))
    side = Side(0.15, 0.25, 0, 0, 0, True, True, 1, 0j)
    change = proposal.resizing(particle, [side, side], 0.0, 0.1, 0.1, TRAITS[kind])
    assert change.growth == pytest.approx([growth] * 2)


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


def test_a_bumper_that_comes_into_view_below_a_windscreen_is_no_speed():
    one, hints = make_filter(Config(), np.random.default_rng(0)), Hints(CARS, road=1 + 0j)
    for k in range(5):
        bottom, recess = (1.1, 1.2) if k < 2 else (0.4, 0.0)
        front = 35 - 0.8 * k + recess + 1j * np.linspace(-0.8, 0.8, 9)
        outline = Outline(front, 0.1 * k, None, 0j, 0.005, 0.5, (True, True), front, bottom=bottom)
        estimate = one.update(outline, hints)
    assert estimate.mean[VX] == pytest.approx(-8, abs=1)


def test_a_far_bus_that_brushes_past_a_parked_car_is_soon_a_bus_again():
    history, figures = track(replace(street_3d(), duration=4))
    found = nearest(history[25], 57.5 + 3.6j)
    assert (found.class_name, found.length) == ("truck", pytest.approx(12, abs=1))
    assert figures["position_rmse"] < 0.3


def test_a_car_whose_ends_are_both_hidden_lies_about_what_shows_of_it():
    one, side = make_filter(Config(), np.random.default_rng(0)), np.linspace(4.1, 1.9, 20) + 10j
    hints = Hints(CARS, road=1 + 0j)
    for k in range(8):
        estimate = one.update(Outline(side, 0.1 * k, None, 0j, 0.004, 0.1, (k == 0, False), side), hints)
    assert (estimate.mean[X], 2 * estimate.mean[HALVES].max()) == pytest.approx((3, 4.5), abs=0.25)


def test_someone_who_stops_is_no_longer_moving_half_a_second_later():
    stroller = walker(driving(3 - 2j, 1.3, [(2.7, 1.3), (0.3, 0), (2, 0)]))
    history, _ = track(Scene([stroller], 4.5, lidar=SIXTEEN_RINGS, preset="indoor"))
    moving = [any(one.moving for one in tracks) for tracks in history]
    assert all(moving[10:28]) and not any(moving[35:])


def test_a_kayak_that_slides_along_itself_stays_one_ellipse():
    kayak = rounded(4.0, 0.7, 2, driving(-3 + 8j, 0, [(6, 1.6)]), height=0.7)
    history, figures = track(Scene([kayak], 5, lidar=replace(ROOF_LIDAR, height=1.5)))
    (last,) = history[-1]
    assert (last.length, last.width, last.exponent) == pytest.approx((4.0, 0.7, 2), abs=0.3)
    assert figures["position_rmse"] < 0.08 and figures["recall"] > 0.85


def test_two_lidars_that_share_a_stamp_but_sweep_out_of_step_do_not_upset_a_speed():
    scene = Scene([car(driving(-12 + 6j, 0, [(3, 11)]))], 2.5, lidar=replace(ROOF_LIDAR, period=0.05))
    tracker, scans, speeds = Tracker(), [sweep.scan() for sweep in sweeps(scene)], []
    for upper, lower in zip(scans[::2], scans[1::2]):
        speeds += [one.speed for one in tracker.step(replace(upper, source="upper")) if one.moving]
        tracker.step(replace(lower, source="lower", stamp_ns=upper.stamp_ns))
    assert len(speeds) > 15 and speeds[5:] == pytest.approx([11] * len(speeds[5:]), abs=0.7)


def test_a_forklift_says_nothing_of_cars_where_there_are_none():
    forklift = TrackState(0, 0, 5, id=1, hits=9, kind=TRUCK, body=Body(halves=(1.2, 0.6)))
    odds = Neighbours([forklift], Estimates.blank(1), [forklift]).likelihood(catalogue("indoor"))
    assert (odds == 1).all()


def test_a_pickup_among_small_cars_is_a_vehicle():
    small = [car(standing(x - 4j), 3.8, 1.65) for x in range(-24, 25, 6)]
    pickup = replace(car(standing(8 + 9j), 6.5, 2.35), heights=(0.3, 2.05))
    history, _ = track(Scene([*small, pickup], 2, lidar=ROOF_LIDAR))
    assert {nearest(tracks, 8 + 9j).class_name for tracks in history[3:]} == {"car"}


@pytest.mark.parametrize(("speed", "kind"), [(0, CAR), (4.5, CYCLIST)])
def test_room_that_is_left_in_one_place_after_another_rules_out_a_car(speed, kind):
    """Its lower bounds have grown by stray returns."""
    extents = [Extent(1.05, 1.6, 10, 20), Extent(0.48, 0.6, 10, 20)]
    particle = Particle(speed * np.eye(STATE_SIZE)[VX], 0.01 * np.eye(STATE_SIZE), False, False, extents)
    points = np.array([30j])
    outline = Outline(points, 0, None, 0j, 0.003, 0.3, (True, True), points)
    hints = Hints(catalogue("road").moving_share * np.isin(catalogue("road").kind, (CAR, CYCLIST)), 1 + 0j)
    assert sizes.of_particle(particle, outline, hints, UNKNOWN, sizes.prior_of("road")).kind == kind


def test_a_car_ahead_that_shows_only_its_leaving_is_found_although_it_is_first_seen_twice_at_once():
    """As by two sensors. Its first velocity then comes as a jolt, at the third scan."""
    scene = Scene([car(driving(25 + 0j, 0, [(3, 11)]))], 2, driving(0j, 0, [(3, 10)]), ROOF_LIDAR)
    tracker, (first, *others) = Tracker(), [sweep.scan() for sweep in sweeps(scene)]
    for scan in (first, replace(first, stamp_ns=first.stamp_ns + 10**5), *others[:8]):
        tracks = tracker.step(scan)
    assert [round(one.vx) for one in tracks if one.moving] == [11]


def test_a_car_that_first_shows_only_its_windscreen_gets_no_speed_from_that():
    one, hints, speeds = make_filter(Config(), np.random.default_rng(0)), Hints(CARS, road=1 + 0j), []
    for k in range(8):
        bottom, recess = (1.0, 1.3) if k < 3 else (0.4, 0.0)
        front = 35 - 0.8 * k + recess + 1j * np.linspace(-0.8, 0.8, 9)
        outline = Outline(front, 0.1 * k, None, 0j, 0.005, 0.5, (k > 2,) * 2, front, k < 3, bottom=bottom)
        speeds.append(-one.update(outline, hints).mean[VX])
    assert max(speeds) < 9 and speeds[-1] == pytest.approx(8, abs=1)


def test_a_walkers_first_velocity_stays_near_a_walk():
    one, hints = make_filter(Config(), np.random.default_rng(0)), Hints(catalogue("road").moving_share)
    for k, x in enumerate([5.0, 5.35]):  # a step of 0.14 m, and an arm's swing
        points = x + 1j * np.linspace(-0.2, 0.2, 5)
        outline = Outline(points, 0.1 * k, None, 0j, 0.01, 0.1, (True, True), points, body=x, body_std=0.1)
        estimate = one.update(outline, hints)
    assert 1 < estimate.mean[VX] < 2.2


@pytest.mark.parametrize(("length", "width"), [(3.2, 1.6), (3.8, 1.7)])
def test_a_small_car_gets_its_own_length_at_twenty_metres(length, width):
    body = rounded(length, width, 7, driving(28 + 3.5j, np.pi, [(2, 7)]))
    history, _ = track(Scene([body], 1.2, lidar=ROOF_LIDAR))
    assert history[-1][0].length == pytest.approx(length, abs=0.25)
