"""Scenes drawn at random, classes, limits, and covariances in hard manoeuvres."""

from functools import partial

import numpy as np
import pytest
from helpers import nearest, track

from superellipse_tracker import Config, Tracker
from superellipse_tracker.tools.evaluation.trials import is_sound, trial_score
from superellipse_tracker.tools.simulation.lidar import sweeps
from superellipse_tracker.tools.simulation.scenes import ROOF_LIDAR, bus, car, cyclist, person
from superellipse_tracker.tools.simulation.world import Lidar, Scene, driving, rounded, wall


@pytest.mark.parametrize("seed", [0, 1, 4, 5])
def test_a_scene_drawn_at_random(seed):
    assert is_sound(trial_score(seed).figures)


@pytest.mark.parametrize("seed", [17, 63, 167])
def test_a_cyclist_seen_from_behind_is_not_two_people(seed):
    assert is_sound(trial_score(seed).figures)


def test_each_class_is_named():
    kinds = {
        "car": (car, 10 + 5j, 6),
        "truck": (bus, -6 - 9j, 5),
        "cyclist": (cyclist, 6 - 3j, 4),
        "person": (person, -4 + 5j, 1.4),
    }
    bodies = [build(driving(place, 0, [(2, speed)])) for build, place, speed in kinds.values()]
    tracks = track(Scene(bodies, 1.5, lidar=ROOF_LIDAR))[0][-1]
    assert [nearest(tracks, body.path(1.4)[0]).class_name for body in bodies] == list(kinds)


def test_what_passes_the_users_limits_is_tracked_and_reported():
    yard = wall(-30 - 9j, 30 - 9j), wall(30 - 9j, 30 + 20j), wall(-30 - 9j, -30 + 20j)
    tracker = Tracker(Config().updated({"segmentation.max_length": 6, "tracking.max_speed": 6}))
    for sweep in sweeps(Scene([bus(driving(-14 + 6j, 0, [(3, 8)])), *yard], 2.5, lidar=ROOF_LIDAR)):
        tracks = tracker.step(sweep.scan())
    assert [t.speed for t in tracks if t.moving] == pytest.approx([8], abs=0.5)
    assert min(tracker.events["size limit"], tracker.events["speed limit"]) > 0


@pytest.mark.parametrize(("build", "most"), [(partial(rounded, 4.5, 1.8, 5), 0.99), (car, 1)])
def test_the_ellipse_holds_the_truth_in_hard_braking_and_swerving(build, most):
    """The simulator's car has exactly the usual size, so the doubt about its unseen sides is never needed."""
    surprises = []
    for legs in ([(1.5, 12), (1.5, 0), (0.5, 0)], [(1.2, 10), (0.8, 10, 0.5), (0.8, 10, -0.5), (0.7, 10)]):
        for start in (-20 + 6j, -12 - 8j, -25 + 12j, -8 + 5j, -15 - 5j, -30 - 9j, -5 + 10j, -18 - 14j):
            body = build(driving(start, 0, legs))
            for step, tracks in enumerate(track(Scene([body], 3.5, lidar=Lidar(range_std=0.02)))[0]):
                for found in tracks:
                    error = complex(found.x, found.y) - body.path(step / 10)[0]
                    surprises.append(
                        np.linalg.solve(found.covariance[:2, :2], [error.real, error.imag])
                        @ [error.real, error.imag]
                    )
    assert 0.88 <= np.mean(np.array(surprises) < 5.991) <= most
