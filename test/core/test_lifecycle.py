"""A track is listed from its start to its end, and each has a reason."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import moving_ids, track

from superellipse_tracker import Tracker
from superellipse_tracker.presets import load_config
from superellipse_tracker.tools.simulation.lidar import sweeps
from superellipse_tracker.tools.simulation.random_scenes import random_trial
from superellipse_tracker.tools.simulation.scenes import ROBOT_LASER, car
from superellipse_tracker.tools.simulation.things import walker
from superellipse_tracker.tools.simulation.world import Scene, driving, standing, wall

BEHIND = wall(9 - 9j, 9 + 9j)


def during(body, start, end):
    return replace(body, parts=lambda time: body.prisms(time) if start <= time < end else [])


def changes_in(scene, parameters=None):
    """With the time of each. What is listed must follow from them."""
    tracker, listed, found = Tracker(load_config(scene.preset).updated(parameters or {})), set(), []
    for sweep in sweeps(scene):
        tracks = tracker.step(sweep.scan())
        for change in tracker.changes:
            assert change.reason and change.starts == (change.id not in listed)
            listed ^= {change.id}
            found.append((sweep.time, *change))
        assert {one.id for one in tracks} == listed
    return found


@pytest.mark.parametrize("seed", range(6))
def test_no_id_returns_once_it_is_no_longer_listed(seed):
    starts = [id_ for _, id_, starts, _ in changes_in(random_trial(seed, cluttered=True).scene) if starts]
    assert starts == list(range(1, len(starts) + 1)) and starts


def test_a_hidden_walker_stays_listed_and_is_found_again():
    bodies = [walker(driving(6 - 3j, np.pi / 2, [(7, 1)])), wall(3 - 0.4j, 3 + 0.4j), BEHIND]
    history, _ = track(Scene(bodies, 6, lidar=ROBOT_LASER, preset="indoor"))
    (walking,) = moving_ids(history)
    own = [[one for one in tracks if one.id == walking] for tracks in history[5:]]
    assert all(own) and len({one.last_seen_ns for (one,) in own}) < len(own) - 10


@pytest.mark.parametrize(("coast_time", "hidden_time"), [(0.5, 3.0), (1.0, 2.0)])
def test_a_track_outlives_its_object_by_the_time_that_is_set(coast_time, hidden_time):
    parameters = {"tracking.coast_time": coast_time, "tracking.hidden_time": hidden_time}
    parked, screen = car(standing(15 + 0j, 0.6)), wall(5 - 40j, 5 + 40j)
    ends = [
        [
            (time - 2, reason)
            for time, id_, starts, reason in changes_in(Scene(bodies, 6), parameters)
            if id_ == 1 and not starts  # the car's; the screen is a track until it proves too large
        ]
        for bodies in ([during(parked, 0, 2)], [parked, during(screen, 2, 9)])
    ]
    assert ends[0] == [(pytest.approx(coast_time, abs=0.11), "missing from view")]
    assert ends[1] == [(pytest.approx(hidden_time, abs=0.21), "hidden for too long")]


def test_a_start_says_what_showed_the_object():
    bodies = [car(standing(5 - 6j)), during(car(driving(-8 + 5j, 0, [(4, 4)])), 1, 9)]
    assert [reason for *_, reason in changes_in(Scene(bodies, 2))] == [
        "came into view",
        "free-space violation",
    ]


def test_tracks_that_are_cleared_end_with_the_cause():
    tracker, scans = Tracker(), [sweep.scan() for sweep in sweeps(Scene([car(standing(9 + 3j))], 3))]
    (listed,) = [tracker.step(scan) for scan in scans][-1]
    tracker.step(scans[0])
    assert tracker.changes == [(listed.id, False, "all tracks cleared: jump back")]
    tracker.step(scans[0])
    assert tracker.changes == []
