"""The sensor's own motion, found from its scans."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import moving_ids, nearest

from superellipse_tracker import Tracker, load_config
from superellipse_tracker.pose import Pose
from superellipse_tracker.tools.simulation.lidar import sweeps
from superellipse_tracker.tools.simulation.random_scenes import Trial
from superellipse_tracker.tools.simulation.scenes import ROBOT_LASER, ROOF_LIDAR, bus, car, person, room
from superellipse_tracker.tools.simulation.world import Lidar, Scene, driving, rounded, standing, wall

ROOM = replace(room(), duration=3, sensor=driving(-1 + 0j, 0, [(3, 0.7, 0.6)]))


def run(scene, scale, drift=0.0, change=lambda scan: scan, **parameters):
    trial, tracker = Trial(scene, scale, drift), Tracker(load_config(scene.preset).updated(parameters))
    return [tracker.step(change(trial.scan(sweep))) for sweep in sweeps(scene)], tracker.outcome


@pytest.mark.parametrize(("scale", "drift"), [(0, 0), (1.15, 0.1)], ids=["no odometry", "slipping wheels"])
def test_only_what_moves_is_moving_and_at_its_speed_over_the_ground(scale, drift):
    history, outcome = run(ROOM, scale, drift)
    assert len(moving_ids(history)) == 3
    assert sorted(t.speed for t in history[-1] if t.moving) == pytest.approx([0.6, 0.9, 1.0], abs=0.15)
    assert outcome.location.pose.origin == pytest.approx(
        ROOM.sensor(2.9)[0], abs=0.1
    )  # the wheels are 0.3 m off


def test_most_of_a_gyros_drift_is_taken_out_while_the_sensor_stands():
    walls = [wall(-20 + side, 20 + side) for side in (-7j, 10j)]
    scene = Scene([*walls, car(standing(15 + 3j))], 4, lidar=replace(ROOF_LIDAR, period=0.05))
    _, outcome = run(scene, 1, 0.015)
    assert outcome.location.pose.yaw == pytest.approx(-0.015 * 4, rel=0.4)


def test_matching_can_be_turned_off():
    _, outcome = run(ROOM, 0, **{"sensor.scan_matching": False})
    assert outcome.location.pose.origin == pytest.approx(-1)


def test_a_still_sensor_stays_still_behind_a_passing_bus():
    scene = Scene([bus(driving(-8 + 3j, 0, [(3, 4)])), wall(-60 - 11j, 60 - 11j)], 3)
    history, outcome = run(scene, 0)
    assert abs(outcome.location.pose.origin) < 0.02
    assert nearest(history[-1], 3.6 + 3j).vx == pytest.approx(4, abs=0.3)


def test_along_a_bare_corridor_odometry_stands_and_without_it_the_pose_is_unknown():
    walls = [wall(-60 + side, 60 + side) for side in (-1.2j, 1.2j)]
    scene = Scene(
        [*walls, person(driving(6 + 0.5j, np.pi, [(2, 1)]))],
        2,
        driving(0j, 0, [(2, 0.8)]),
        ROBOT_LASER,
        0,
        "indoor",
    )
    history, outcome = run(scene, 1)
    assert outcome.location.pose.origin == pytest.approx(1.52, abs=0.03)
    assert [t.vx for t in history[-1] if t.moving] == pytest.approx([-1], abs=0.1)
    assert run(replace(scene, bodies=walls), 0)[1].location.unfixed


@pytest.mark.parametrize("reading", ["forwards", "backwards", "none"])
def test_the_reading_of_point_times_is_found(reading):
    lidar = Lidar(beam_step=0.5, max_range=12.0, sweep_time=0.1 * (reading != "none"))
    scene = replace(ROOM, lidar=lidar, sensor=driving(-1 + 0j, 0, [(3, 0.6, 3)]), duration=2.5)

    def as_driven(scan):
        bearings = np.angle(-(scan.points[:, :2] @ [1, 1j] - scan.sensor) * np.exp(-1j * scan.sensor_yaw)) % (
            2 * np.pi
        )
        times = 0.1 * bearings / (2 * np.pi)
        velocity = 0.6 * np.exp(1j * scan.sensor_yaw)
        twist = [velocity.real, velocity.imag, 0, 0, 0, 1]
        return replace(scan, times=0.1 - times if reading == "backwards" else times, twist=twist)

    assert run(scene, 1, change=as_driven)[1].segments.sensor.order.reading == reading


def test_the_line_that_a_tilting_laser_draws_on_the_floor_does_not_overrule_odometry():
    def swinging(time):
        return 5 - 0.8 * time + 0j, 1.2 + 0.7 * time

    floor = replace(wall(-12 + 0j, 12 + 0j), path=swinging)
    scene = Scene([floor], 1.2, driving(0j, 0, [(2, 0.5)]), ROBOT_LASER, preset="indoor")
    assert abs(run(scene, 1)[1].location.frame.yaw) < 0.02


def vouched(scan):
    return replace(scan, odometry=True)


def test_a_sensor_that_odometry_holds_at_rest_does_not_follow_a_queue():
    queue = [car(driving(-8.5 * place + 6j, 0, [(1, 5), (2, 0), (1, 0)])) for place in range(4)]
    history, outcome = run(Scene([*queue, wall(-60 + 15j, 60 + 15j)], 3.5), 1, change=vouched)
    assert abs(outcome.location.pose.origin) < 0.01
    assert [t.vx for t in history[9] if t.moving] == pytest.approx([5] * 4, abs=0.5)
    assert min(t.vx for tracks in history for t in tracks if t.moving) > 0


def test_walls_overrule_odometry_that_wrongly_says_rest():
    history, outcome = run(ROOM, 0, change=vouched)
    assert outcome.location.pose.origin == pytest.approx(ROOM.sensor(2.9)[0], abs=0.1)
    assert (len(moving_ids(history)), outcome.location.is_by_scans_alone) == (3, True)


@pytest.mark.parametrize("noise", [0, 0.03])
@pytest.mark.parametrize("rings", [(), tuple(np.linspace(-15, 15, 16))], ids=["planar", "3D"])
def test_points_at_the_limit_of_range_are_no_walls(rings, noise):
    lidar = Lidar(beam_step=0.5, elevations=rings, height=1, max_range=30)
    bodies = [wall(-90 + side, 90 + side) for side in (-11j, 12j)] + [car(driving(12 + 3j, 0, [(2, 7)]))]
    scene, rng, tracker = (
        Scene(bodies, 1.5, driving(0j, 0, [(2, 5)]), lidar),
        np.random.default_rng(0),
        Tracker(),
    )
    for sweep in sweeps(scene):
        limits = rng.normal(30, noise, sweep.ranges.shape) * np.cos(np.radians(rings or (0,)))[:, None]
        scan = replace(sweep, ranges=np.where(sweep.ranges < limits, sweep.ranges, limits)).scan()
        tracks = tracker.step(replace(scan, misses=None))
    assert tracker.outcome.location.pose.origin == pytest.approx(7, abs=0.1)
    assert [t.vx for t in tracks if t.moving] == pytest.approx([7], abs=0.3)


@pytest.mark.parametrize(
    "walls", [[-10 - 1j, 10 - 1j, 10 + 1j, -10 + 1j], 0.5 + 5 * np.exp(1j * np.arange(63) / 10)]
)
def test_the_far_walls_of_a_corridor_or_a_round_room_are_kept(walls):
    scene = Scene([wall(a, b) for a, b in zip(walls, [*walls[1:], walls[0]])], 0.5, lidar=ROBOT_LASER)
    assert run(scene, 1)[1].segments.sensor.shell.radius == np.inf


@pytest.mark.parametrize("rate", [1.0, 2.5])
def test_turning_on_the_spot_with_slipping_wheels(rate):
    turning = driving(0j, 0, [(0.8, 0), (0.3, 0, rate * 0.15), (3, 0, rate * 3)])
    scenery = [body for body in ROOM.bodies if body.scenery]
    scene = replace(ROOM, bodies=scenery, sensor=turning, lidar=replace(ROBOT_LASER, sweep_time=0.1))
    tracker, history = Tracker(load_config("indoor")), []

    def told(time):
        return turning(time)[1] + 0.04 * time + 0.04 * np.sin(4 * time)

    for sweep in sweeps(scene):
        error = Pose().moved(0, 0, told(sweep.time) - turning(sweep.time)[1]).matrix
        twist = [0, 0, 0, 0, 0, (told(sweep.time + 0.1) - told(sweep.time)) / 0.1]
        history.append(tracker.step(replace(replace(sweep, pose=error @ sweep.pose).scan(), twist=twist)))
    assert (tracker.outcome.segments.sensor.order.reading, moving_ids(history)) == ("forwards", set())


def test_a_lone_car_in_a_lasers_cloud_is_not_taken_for_the_whole_view():
    scene = Scene([car(driving(6 - 8j, 0.2, [(1, 5)]))], 0.5, driving(0j, 0, [(1, 2)]))
    assert [t.moving for t in run(scene, 1, change=lambda scan: replace(scan, misses=None))[0][-1]] == [True]


def test_a_car_under_way_overrules_a_placeholder_for_odometry():
    post = replace(rounded(0.3, 0.3, 2, standing(12 + 8j)), heights=(0, 6), scenery=True)
    fronts = [wall(-60 + side, 90 + side) for side in (-11j, 12j)]
    parked = [car(standing(x - 6j)) for x in (9, 21)]
    scene = Scene([post, *fronts, *parked], 1, driving(0j, 0, [(1, 5)]), replace(ROOF_LIDAR, beam_step=0.4))
    history, outcome = run(scene, 0, change=vouched)
    assert (outcome.location.pose.origin, moving_ids(history)) == (pytest.approx(4.5, abs=0.1), set())
