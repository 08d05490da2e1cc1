"""From messages to tracks: the same scene, sent in different ways."""

import math
from dataclasses import replace

import numpy as np
import pytest
from helpers import cloud, laser, plain, structured

from superellipse_tracker import Config
from superellipse_tracker.pipeline import Pipeline
from superellipse_tracker.ros.messages import common
from superellipse_tracker.ros.messages import sweeps as messages
from superellipse_tracker.scan import SECOND
from superellipse_tracker.sensors.rotations import from_euler
from superellipse_tracker.sensors.transforms import TransformTree
from superellipse_tracker.tools.simulation.lidar import sweeps
from superellipse_tracker.tools.simulation.scenes import car
from superellipse_tracker.tools.simulation.world import Lidar, Scene, driving, wall

SCENE = Scene([car(driving(10 + 5j, 0, [(2, 5)]))], 2, driving(0j, 0, [(2, 3, 0.2)]))
SWEEPS, STEP = list(sweeps(SCENE)), np.radians(0.2)


class Run:
    def __init__(self, roll=0.0, pitch=0.0, **parameters):
        self.warnings, self.results = {}, []
        self.pipeline = Pipeline(
            Config().updated(parameters), TransformTree(), self.warnings.setdefault, lambda _: None
        )
        self.intake = self.pipeline.intake
        self.intake.transforms.add("base_link", "laser", None, from_euler(0, 0, 0.5, 0, pitch, roll))

    def odometry(self, sweep, shift=0.0, scene=SCENE):
        stamp = sweep.stamp_ns + round(shift * SECOND)
        self.intake.add_transforms(messages.odometry(plain, scene, sweep.time + shift, stamp), static=False)

    def drain(self, now=math.inf):
        while result := self.pipeline.next(now):
            self.results.append(result)

    def play(self, build, shift=0.0):
        for sweep in SWEEPS:
            self.odometry(sweep, shift)
            self.intake.add_scan(build(sweep.ranges[0], sweep), sweep.time)
            self.drain(sweep.time)
        self.drain()
        return self

    def check(self):
        (found,) = self.results[-1].tracks
        assert (found.id, found.moving) == (1, True)
        assert (found.x, found.y, found.vx, found.vy) == pytest.approx((19.5, 5, 5, 0), abs=0.1)


def scan(ranges, sweep, **changes):
    return laser(ranges, stamp=sweep.stamp_ns, **{"range_max": 100.0, **changes})


def in_frame(frame):
    def build(_, sweep):
        return cloud(structured(sweep.scan().points), stamp=sweep.stamp_ns, frame=frame)

    return build


LASERS = {
    "plain": scan,
    "clockwise": lambda r, s: scan(r[::-1], s, angle_min=np.pi - STEP, angle_increment=-STEP),
    "0 to 2 pi": lambda r, s: scan(np.roll(r, 900), s, angle_min=0.0),
    "partial view": lambda r, s: scan(r[450:1350], s, angle_min=-np.pi / 2, angle_increment=STEP),
    "zero for no return": lambda r, s: scan(np.where(np.isinf(r), 0, r), s),
    "angle_max one beam off": lambda r, s: scan(r, s, angle_max=np.pi),
    "changing beam count": lambda r, s: scan(r[:: 1 + round(10 * s.time) % 2], s),
    "nonsense times": lambda r, s: scan(r, s, scan_time=-4.0, time_increment=1e6),
    "leading slash": lambda r, s: scan(r, s, frame="/laser"),
}


@pytest.mark.parametrize("name", LASERS)
def test_every_laser_gives_the_same_track(name):
    Run().play(LASERS[name]).check()


def test_a_laser_upside_down():
    Run(roll=np.pi).play(lambda r, s: scan(np.roll(r[::-1], 1), s)).check()


def test_a_tilted_laser():
    def tilted(ranges, sweep):
        bearings = sweep.lidar.bearings
        squeeze = np.cos(0.1) * np.cos(bearings) + 1j * np.sin(bearings)
        beams = np.rint((np.angle(squeeze) + np.pi) / STEP).astype(int) % len(ranges)
        return scan(ranges[beams] / np.abs(squeeze), sweep)

    Run(pitch=0.1).play(tilted).check()


@pytest.mark.parametrize("shift", [-0.33, -0.04, 0.04, 0.3])
def test_tf_older_or_newer_than_the_scan(shift):
    run = Run(frame="odom").play(scan, shift)
    run.check()
    assert not run.intake.drops


def test_a_scan_is_held_for_its_transform_and_then_given_up():
    run = Run(frame="odom")
    run.intake.add_scan(scan(SWEEPS[0].ranges[0], SWEEPS[0]), 0.0)
    run.drain(0.4)
    assert not run.intake.drops
    run.drain(0.6)
    assert run.intake.drops == {"no transform": 1}
    assert "'laser' to 'odom'; known frames: base_link, laser" in run.warnings["no transform"]


def test_the_frame_is_the_sensors_until_odom_appears():
    run = Run()
    run.intake.add_scan(scan(SWEEPS[0].ranges[0], replace(SWEEPS[0], time=-0.1)), 0.0)
    run.drain()
    assert [result.frame for result in run.play(scan).results[:2]] == ["laser", "odom"]


def test_a_looping_bag_is_tracked_again_with_new_ids():
    run = Run().play(scan).play(scan)
    assert [t.id for t in run.results[-1].tracks] == [2]
    assert list(run.warnings) == ["jump back"]


def test_bad_messages_cost_only_themselves():
    run = Run()
    run.intake.add_scan(laser([1, 2], angle_increment=np.nan), 0.0)
    broken = common.transform(plain, 0, "odom", "base_link", np.zeros(7))
    run.intake.add_transforms(plain("", transforms=[broken]), static=False)
    run.play(scan).intake.add_scan(scan(SWEEPS[-2].ranges[0], SWEEPS[-2]), 2.0)
    run.check()
    assert run.intake.drops == {"malformed": 1, "out of order": 1}
    assert "quaternion" in run.warnings["bad transform"]


def test_a_cloud_in_the_fixed_frame_needs_sensor_frame():
    assert "sensor_frame" in Run().play(in_frame("odom")).warnings["advice on sensor_frame"]
    run = Run(sensor_frame="laser").play(in_frame("odom"))
    run.check()
    assert not run.warnings
    assert run.results[-1].sensor == pytest.approx(SCENE.sensor(1.9)[0])


def test_a_short_range_laser_under_road_is_pointed_to_indoor():
    assert "'indoor'" in Run().play(lambda r, s: scan(r, s, range_max=8.0)).warnings["advice on preset"]


def test_under_overload_the_newest_scan_is_taken():
    run = Run()
    for sweep in SWEEPS[:6]:
        run.odometry(sweep)
        run.intake.add_scan(scan(sweep.ranges[0], sweep), 0.0)
    run.intake.skip_to_newest(0.0, backlog=2)
    run.drain()
    assert [result.stamp_ns for result in run.results] == [SWEEPS[5].stamp_ns]
    assert run.intake.drops == {"overload": 5}


def test_the_sensors_motion_within_a_sweep_is_undone():
    scene = Scene([wall(20 - 9j, 20 + 9j)], 0.2, driving(0j, 0, [(1, 15, 1)]), Lidar(sweep_time=0.1))
    run, (first, second) = Run(), sweeps(scene)
    run.odometry(first, scene=scene)
    run.odometry(second, scene=scene)
    run.intake.add_scan(scan(first.ranges[0], first, time_increment=0.1 / 1800), 0.0)
    run.drain()
    assert run.results[0].returns()[0][:, 0] == pytest.approx(19.95, abs=0.1)
