"""People keep their ids, and nobody in plain view goes unreported."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import moving_ids, nearest, track

from superellipse_tracker.tools.simulation.scenes import ROBOT_LASER, ROOF_LIDAR
from superellipse_tracker.tools.simulation.things import block, on_posts, table, walker
from superellipse_tracker.tools.simulation.world import Lidar, Scene, driving, rounded, standing, wall

FINE_LASER = replace(ROBOT_LASER, beam_step=0.25, height=0.3, period=1 / 15)
LOW_LIDAR = Lidar(elevations=tuple(np.linspace(-22, 22, 32)), height=0.8, beam_step=0.5, max_range=30)
CORNERS = np.array([-9 - 7j, 11 - 7j, 11 + 7j, -9 + 7j])
HALL = [wall(a, b, 3) for a, b in zip(CORNERS, np.roll(CORNERS, -1))]
FURNITURE = [
    table(3 - 2j),
    table(1 + 3j, 0.4),
    block(4 + 1j, 0.5, 0.5, 1.7),
    block(2 - 3.5j, 0.35, 0.35, 1.8),
]


def indoors(bodies, duration, lidar, sensor=None):
    return Scene([*bodies, *HALL], duration, sensor or standing(0j), lidar, preset="indoor")


def crowd(seed):
    """Two dozen people in lanes 0.7 m apart, which go both ways past the sensor."""
    rng, people = np.random.default_rng(seed), []
    for lane, y in enumerate([-2.8, -2.1, -1.4, -0.7, 0.7, 1.4, 2.1, 2.8]):
        way, speed = (-1) ** lane, rng.uniform(0.9, 1.4)
        for x in np.array([-4.5, -2.5, -0.5]) + rng.uniform(-0.4, 0.4, 3):
            path = driving(complex(way * x, y), np.pi * (way < 0), [(5, speed)])
            people.append(walker(path, rng.uniform(0, 6), rng.uniform(0.9, 1.05)))
    return people


@pytest.mark.parametrize("lidar", [FINE_LASER, LOW_LIDAR], ids=["laser", "cloud"])
@pytest.mark.parametrize("seed", [0, 1])
def test_in_a_dense_crowd_people_keep_their_ids(lidar, seed):
    history, figures = track(indoors(crowd(seed), 4, lidar, driving(-1 + 0j, 0, [(5, 0.5)])))
    assert figures["recall"] > 0.88 and figures["ghosts_per_scan"] < 0.3
    assert figures["id_switches"] <= 7 and len(moving_ids(history)) <= 29


@pytest.mark.parametrize("specks", [0.03, 0.1])
def test_someone_who_is_followed_through_specks_keeps_one_id(specks):
    way = [(3, 1.1), (3, 1.1, 0.8), (3, 1.1, -1.0)]
    leader = walker(driving(-3 - 2j, 0, way))
    history, figures = track(
        indoors([leader], 8, replace(FINE_LASER, specks=specks), driving(-4.7 - 2j, 0, way))
    )
    assert (len(moving_ids(history)), figures["ghosts_per_scan"]) == (1, 0) and figures["recall"] > 0.9


def test_a_walker_on_a_laser_is_a_person_as_soon_as_it_is_moving():
    history, _ = track(indoors([walker(driving(3 - 2j, np.pi / 2, [(2, 1.2)]))], 2, FINE_LASER))
    named = [one.class_name for tracks in history for one in tracks if one.moving]
    assert len(named) > 24 and set(named[1:]) == {"person"}


@pytest.mark.parametrize("facing", [0, 0.8, np.pi / 2])
def test_people_who_stand_before_a_cloud_are_people_and_furniture_is_not(facing):
    places = [1.6 + 0.3j, 0.5 - 2.5j, -3 + 1j, -1 + 3.8j]
    history, _ = track(indoors([*(walker(standing(at, facing)) for at in places), *FURNITURE], 2, LOW_LIDAR))
    people = [one for one in history[-1] if one.class_name == "person"]
    assert len(people) == 4 and not moving_ids(history)
    assert all(abs(complex(one.x, one.y) - at) < 0.15 for at in places for one in [nearest(people, at)])


def test_before_a_laser_someone_who_stands_is_published_and_no_furniture_is_a_person():
    stools = [replace(on_posts(0.35, 0.35, 0.1, standing(x + 1.2j), 0.5), scenery=True) for x in (0, 2, 5)]
    scene = indoors(
        [walker(standing(6 - 1j)), *FURNITURE, *stools], 4, FINE_LASER, driving(-2 + 0j, 0, [(5, 0.8)])
    )
    history, _ = track(scene)
    assert all(
        abs(complex(one.x, one.y) - (6 - 1j)) < 0.2 for one in (nearest(t, 6 - 1j) for t in history[10:])
    )
    assert "person" not in {one.class_name for tracks in history for one in tracks}


def dog(path):
    return replace(rounded(0.8, 0.25, 2, path), heights=(0.2, 0.6))


@pytest.mark.parametrize(
    ("companion", "aside", "lidar"),
    [
        (lambda path: walker(path, 2, 0.6), 0.58j, LOW_LIDAR),
        (dog, 0.3 + 0.8j, LOW_LIDAR),
        (dog, 0.3 + 0.8j, ROOF_LIDAR),
        (lambda path: walker(path, 2), 0.65j, ROOF_LIDAR),
    ],
    ids=["a child", "a dog", "a dog by the road", "abreast by the road"],
)
def test_a_companion_is_a_track_of_its_own(companion, aside, lidar):
    bodies = [
        make(driving(7 + 1j + off, np.pi, [(4, 1.1)])) for make, off in ((walker, 0), (companion, aside))
    ]
    scene = replace(indoors(bodies, 3, lidar), preset="road" if lidar is ROOF_LIDAR else "indoor")
    history, figures = track(scene)
    assert (len(moving_ids(history)), figures["id_switches"]) == (2, 0) and figures["recall"] > 0.85


@pytest.mark.parametrize("period", [1 / 7.5, 1 / 15])
def test_someone_who_walks_towards_a_moving_robot_is_moving_within_two_steps(period):
    lidar = replace(FINE_LASER, period=period)
    scene = indoors(
        [walker(driving(5.5 + 0.5j, np.pi, [(3, 1.2)])), *FURNITURE], 2, lidar, driving(0j, 0, [(3, 0.9)])
    )
    history, _ = track(scene)
    assert all(sum(one.moving for one in tracks) == 1 for tracks in history[round(0.8 / period) :])
