"""Long scenes of things that are no superellipses, and that touch, hide and part from each other."""

import os
from dataclasses import replace

import numpy as np
import pytest
from sanity import check_sound, leaps

from superellipse_tracker import Tracker, load_config
from superellipse_tracker.tools.simulation.lidar import sweeps
from superellipse_tracker.tools.simulation.random_scenes import Trial
from superellipse_tracker.tools.simulation.world import Body, Lidar, Scene, box, wall
from superellipse_tracker.track import moved

SCANS = 150
SEEDS = range(4 * int(os.environ.get("THOROUGH", 1)))


def jagged(rng, size):
    """A star, as of a chair or a bush; or a board with a foot."""
    if rng.random() < 0.3:
        return size * np.array([0.5, 0.5 + 0.05j, -0.4 + 0.05j, -0.4 + 0.4j, -0.5 + 0.4j, -0.5])
    rays = np.exp(2j * np.pi * np.arange(14) / 14) * rng.uniform(0.1, 0.5, 14)
    return size * (rays.real + 1j * rays.imag * rng.uniform(0.2, 1))


def roaming(rng, reach, speed):
    """To and fro within `reach` of the origin, with stops and turns."""
    rates = rng.uniform(0.5, 1, 2) * speed / reach
    phases, spin = rng.uniform(0, 7, 2), rng.normal(0, 0.5)
    return lambda t: (complex(*reach * np.sin(rates * (t + 0.9 * np.sin(t)) + phases)), spin * t)


def shaking(rng, place, sway):
    yaw = rng.uniform(0, 7)
    return lambda t: (place + sway * np.sin(9 * t + yaw), yaw + 3 * sway * np.sin(5 * t))


def legs(path):
    def leg(side):
        return lambda t: (path(t)[0] + side * (0.1j + 0.25 * np.sin(5 * t)), 0.0)

    return [Body(box(0.12, 0.12), leg(side), heights=(0, 1.7)) for side in (-1, 1)]


def rough_trial(seed):
    rng, indoors, planar = np.random.default_rng(seed), seed % 2 == 0, seed % 4 < 2 or seed % 8 > 5
    reach, size, speed = (4, 0.8, 1.2) if indoors else (25, 4, 9)
    places = rng.uniform(-reach, reach, (10, 2)) @ [1, 1j]
    paths = [shaking(rng, place, rng.choice([0, 0.03 * size])) for place in places]
    paths += [roaming(rng, reach, speed) for _ in range(3)]
    bodies = [
        Body(jagged(rng, size * rng.uniform(0.3, 1.5)), path, heights=(0, rng.uniform(0.6, 2)))
        for path in paths
    ]
    bodies += [part for _ in range(2) for part in legs(roaming(rng, reach, 1))]
    corners = 1.3 * reach * np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j, 1 + 1j])
    bodies += [wall(a, b) for a, b in zip(corners, corners[1:]) if rng.random() < 0.6]
    lidar = Lidar(
        period=rng.choice([0.1, 0.2]),
        beam_step=rng.uniform(0.3, 1) if planar else 1,
        field_of_view=rng.choice([180, 270, 360]),
        elevations=() if planar else tuple(np.linspace(-15, 9, 12)),
        height=0.3 if planar else 1.2,
        max_range=3 * reach,
        range_std=rng.uniform(0.005, 0.04),
        specks=rng.choice([0, 0.02]),
    )
    scene = Scene(bodies, SCANS * lidar.period, lidar=lidar, preset="indoor" if indoors else "road")
    if rng.random() < 0.6:
        scene = replace(scene, sensor=roaming(rng, reach / 2, speed / 3))
    return Trial(scene, rng.choice([0, 1, 1.1]), rng.choice([0, 0.02]))


@pytest.mark.parametrize("seed", SEEDS)
def test_tracks_stay_sound_and_do_not_leap(seed):
    trial, before, ids = rough_trial(seed), [], set()
    tracker = Tracker(load_config(trial.scene.preset))
    for sweep in sweeps(trial.scene, seed):
        tracks = tracker.step(trial.scan(sweep))
        for track in tracks:
            check_sound(track)
        # Without odometry the frame moves with the sensor, and so do the tracks in it.
        steady = moved(tracks, tracker.outcome.location.frame.matrix)
        assert leaps(before, steady, trial.scene.lidar.period) == []
        before, ids = steady, ids | {track.id for track in tracks}
    assert ids
    assert "diverged track" not in tracker.events
