"""The scene's long memory."""

from dataclasses import replace

import numpy as np
import pytest

from superellipse_tracker import Tracker, load_config
from superellipse_tracker.scene import memory
from superellipse_tracker.tools.simulation.lidar import sweeps
from superellipse_tracker.tools.simulation.scenes import ROBOT_LASER
from superellipse_tracker.tools.simulation.things import block
from superellipse_tracker.tools.simulation.world import Body, Scene, box, driving, wall
from superellipse_tracker.tracking import remember, world

CORNERS = [-4 - 3j, 40 - 3j, 40 + 4j, -4 + 4j]
HALL = [wall(a, b, 3) for a, b in zip(CORNERS, np.roll(CORNERS, -1))]
SLOW_LASER = replace(ROBOT_LASER, period=0.25, beam_step=1)


@pytest.fixture
def steps(monkeypatch):
    def run(scene):
        """For each scan its time, its columns' places and clues, and the ages of its key scans."""
        found, clues_of = [], world.clues_of

        def noting(comparison, *others):
            segments, clues = comparison.segments, clues_of(comparison, *others)
            ages = segments.time - comparison.past.times if comparison.past else []
            found.append((segments.time, segments.points, clues, ages))
            return clues

        monkeypatch.setattr(world, "clues_of", noting)
        tracker = Tracker(load_config("indoor"))
        for sweep in sweeps(scene):
            tracker.step(sweep.scan())
        return found

    return run


def test_a_fixed_sensor_remembers_minutes_in_a_dozen_scans(steps):
    ages = [ages for *_, ages in steps(Scene(HALL, 400, lidar=replace(SLOW_LASER, period=0.9)))]
    assert max(map(len, ages)) <= 12
    assert memory.LONGEST / memory.THINNING < ages[-1][-1] < memory.LONGEST + 1


def test_a_moving_sensor_forgets_as_its_pose_slips(steps):
    posts = [block(x + 2j, 0.3, 0.3, 2) for x in range(0, 20, 2)]
    *_, ages = steps(Scene([*HALL, *posts], 12, driving(0j, 0, [(12, 1)]), SLOW_LASER))[-1]
    assert 1 < ages[-1] < 5


def test_what_is_put_behind_a_screen_has_come_and_is_scenery_in_time(steps):
    def between(first, last, place):
        return lambda time: (place if first <= time < last else 100j, 0)

    screen, crate = (
        Body(box(0.1, 1.2), between(3, 40, 1.5 + 0j)),
        Body(box(0.4, 0.4), between(20, 99, 3 + 0j)),
    )
    shares = {
        time: (np.mean(clues.violation[near] > 0), np.mean(clues.static[near]))
        for time, points, clues, _ in steps(Scene([screen, crate, *HALL], 45, lidar=SLOW_LASER))
        if (near := np.abs(points - 3) < 0.4).any()
    }
    assert (min(shares), shares[40], shares[44]) == (40, (1, 0), (0, 1))


def test_a_robot_that_parks_rests_and_is_scenery_in_time(steps):
    robot = Body(box(0.6, 0.45), driving(3 - 2j, np.pi / 2, [(3, 0.7), (1, 0), (30, 0)]))
    stayed = {
        time: np.mean(clues.static[np.abs(points - robot.path(time)[0]) < 0.5])
        for time, points, clues, _ in steps(Scene([robot, *HALL], 30, lidar=SLOW_LASER))
    }
    assert (stayed[remember.PARKED - 5], stayed[remember.PARKED + 8]) == (0, 1)
