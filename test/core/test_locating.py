"""The sensor's own motion, found from its scans."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import moving_ids, nearest

from superellipse_tracker import Tracker, load_config
from superellipse_tracker.simulation.lidar import sweeps
from superellipse_tracker.simulation.random_scenes import Trial
from superellipse_tracker.simulation.scenes import ROBOT_LASER, bus, person, room
from superellipse_tracker.simulation.world import Lidar, Scene, driving, wall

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
