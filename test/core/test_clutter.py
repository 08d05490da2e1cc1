"""What moves among what stands."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from helpers import moving_ids, nearest, track

from superellipse_tracker.tools.simulation.scenes import ROBOT_LASER, ROOF_LIDAR, car, person
from superellipse_tracker.tools.simulation.things import block, on_posts, table, walker, wheelchair
from superellipse_tracker.tools.simulation.world import Body, Lidar, Scene, box, driving, standing, wall

LIDAR = replace(ROOF_LIDAR, beam_step=0.5)
FRONTS = [wall(-40 + 1j * y, 60 + 1j * y) for y in (-11, 12)]
ROW = [car(standing(x - 3.2j)) for x in (6, 11.5, 17)]
CORNERS = [-4 - 3j, 9 - 3j, 9 + 4j, -4 + 4j]
HALL = [wall(a, b, 3) for a, b in zip(CORNERS, np.roll(CORNERS, -1))]


def outdoors(*bodies, seconds=3, speed=1, lidar=LIDAR):
    return Scene([*bodies, *FRONTS], seconds, driving(0j, 0, [(seconds, speed)]), lidar)


def indoors(*bodies, seconds=4, speed=0.3):
    return Scene([*bodies, *HALL], seconds, driving(0j, 0, [(seconds, speed)]), ROBOT_LASER, preset="indoor")


def is_one_sound_track(history, figures, recall):
    return len(moving_ids(history)) == 1 and figures["recall"] > recall and figures["ghosts_per_scan"] == 0


@pytest.mark.parametrize("room", [0.2, 0.7])
def test_someone_walks_along_parked_cars_from_the_first_scan_on(room):
    history, figures = track(outdoors(walker(driving(12 - 1j * (2.05 - room), np.pi, [(3, 1.3)])), *ROW))
    assert is_one_sound_track(history, figures, 0.75)
    assert figures["position_rmse"] < 0.15
    for x in (6, 11.5):
        parked = nearest(history[-1], x - 3.2j)
        assert (parked.y, parked.width, parked.speed) == pytest.approx((-3.2, 1.8, 0), abs=0.2)


def test_cars_in_a_row_of_bays_lie_as_their_neighbours_do():
    places = [x + 1j * y for x in (6, 8.5, 11, 13.5) for y in (-6, 6)]
    history, _ = track(outdoors(*(car(standing(place, np.pi / 2)) for place in places), seconds=4, speed=1.5))
    cars = [found for tracks in history[10:] for found in tracks if found.class_name == "car"]
    assert len(cars) > 0.85 * len(places) * len(history[10:])
    assert np.mean([abs(np.sin(found.yaw)) > 0.95 for found in cars]) > 0.95


def test_a_car_leaves_the_bay_between_two_others():
    bays = [car(standing(x + 6j, np.pi / 2)) for x in (5.6, 10.4)]
    leaving = car(driving(8 + 6j, -np.pi / 2, [(1, 0), (1, 1.6), (2, 1.6)]))
    history, figures = track(outdoors(leaving, *bays, seconds=4))
    assert figures["recall"] > 0.7
    (mover,) = (found for found in history[-1] if found.moving)
    assert complex(mover.x, mover.y) == pytest.approx(leaving.path(3.9)[0], abs=0.4)


def test_each_car_of_a_close_row_is_a_track():
    places = [x + 5j for x in (-2.3, 0, 2.3)]
    history, _ = track(outdoors(*(car(standing(place, np.pi / 2)) for place in places), seconds=2.5))
    assert {found.id for found in history[-1]} == {found.id for found in history[5]}
    assert [found.x for found in sorted(history[-1], key=lambda found: found.x)] == pytest.approx(
        np.real(places), abs=0.3
    )


def test_a_car_pulls_away_in_a_queue_into_the_place_of_the_next():
    way = [(2.5, 0), (1.5, 2.2), (1, 2.2)]
    queue = [car(driving(x + 3.5j, 0, way)) for x in (8, 14, 20)]
    history, figures = track(outdoors(*queue, seconds=5, speed=0))
    assert not moving_ids(history[:25])
    assert (len(moving_ids(history)), figures["recall"] > 0.7) == (3, True)


def test_people_abreast_in_a_cloud_stay_apart():
    people = [walker(driving(6 + 0.7 * n - 7j, np.pi / 2, [(3, 1.2)]), n) for n in range(3)]
    history, figures = track(outdoors(*people))
    assert [found.class_name for found in history[-1] if found.moving] == ["person"] * 3
    assert figures["id_switches"] == 0


def test_runners_abreast_stay_apart():
    runners = [walker(driving(6 + 0.9 * n - 7j, np.pi / 2, [(3, 3)]), n) for n in range(2)]
    history, figures = track(outdoors(*runners))
    assert (sum(found.moving for found in history[-1]), figures["id_switches"]) == (2, 0)


def test_people_abreast_before_a_laser_stay_apart_though_they_are_in_step():
    people = [walker(driving(6 + 1j * y, np.pi, [(4, 1)])) for y in (1, 1.7)]
    history, figures = track(indoors(*people))
    assert (len(moving_ids(history)), figures["id_switches"], figures["recall"] > 0.85) == (2, 0, True)


@pytest.mark.parametrize("build", [wheelchair, lambda path: on_posts(2.1, 0.95, 0.12, path, 0.8)])
def test_wheels_and_castors_are_one_object(build):
    thing = build(driving(5 + 1.3j, np.pi, [(4, 0.9)]))
    history, _ = track(indoors(thing))
    assert {sum(found.moving for found in tracks) for tracks in history[15:]} == {1}
    (whole,) = (found for found in history[-1] if found.moving)
    assert complex(whole.x, whole.y) == pytest.approx(thing.path(3.9)[0], abs=0.15)
    assert (whole.length, whole.width) == pytest.approx(thing.size, abs=0.25)
    assert abs(np.sin(whole.yaw)) < 0.1


@pytest.mark.parametrize("height", [1.0, 1.4])
def test_a_pallet_whose_side_the_beams_graze_is_one_track_and_no_person(height):
    lidar = Lidar(elevations=tuple(np.linspace(-22, 15, 32)), height=0.9, beam_step=0.5, max_range=30)
    pallet = Body(box(1.5, 0.8), driving(7.5 + 1.2j, np.pi, [(4, 1.2)]), heights=(0, height))
    history, figures = track(replace(indoors(pallet), lidar=lidar))
    assert is_one_sound_track(history, figures, 0.85)
    assert {found.class_name for tracks in history[10:] for found in tracks if found.moving} == {"robot"}


def test_someone_who_passes_behind_furniture_keeps_the_id():
    furniture = block(2.5 + 0j, 0.4, 0.5, 1.8), table(2.6 + 1.5j, np.pi / 2)
    history, figures = track(
        indoors(walker(driving(3.5 - 2.2j, np.pi / 2, [(5, 1)])), *furniture, seconds=5, speed=0)
    )
    assert (len(moving_ids(history)), figures["id_switches"]) == (1, 0)


def test_a_walker_whose_legs_send_nothing_back_for_a_while_keeps_the_id():
    seen = walker(driving(3 - 3j, np.pi / 2, [(6, 1)]))
    dark = replace(seen, parts=lambda time: [] if 3 < time < 3.9 else seen.prisms(time))
    scene = Scene([dark, HALL[3]], 5, lidar=ROBOT_LASER, preset="indoor")
    assert len(moving_ids(track(scene)[0])) == 1


def test_one_glint_after_another_is_no_runner():
    def glint(place, start, end):
        post = block(place, 0.1, 0.1, 2)
        return replace(post, parts=lambda time: post.prisms(time) * (start < time < end))

    assert not moving_ids(
        track(indoors(glint(4 + 0j, 0.95, 1.15), glint(4 + 0.7j, 1.05, 2), seconds=2, speed=0))[0]
    )


def test_an_escort_is_tracked_and_a_mast_on_the_robot_is_not():
    low = Lidar(elevations=tuple(np.linspace(-15, 15, 16)), height=0.55, beam_step=0.4)
    mast = Body(box(0.2, 0.3), driving(-1.8 + 0j, 0, [(3, 1)]), heights=(0.3, 1.2), scenery=True)
    history, figures = track(outdoors(walker(driving(-0.4 + 1.3j, 0, [(3, 1)])), mast, lidar=low))
    assert is_one_sound_track(history, figures, 0.75)
    assert {len(tracks) for tracks in history[10:]} == {1}


@pytest.mark.parametrize("count", [2, 3])
def test_a_sweep_may_come_in_parts(count):
    def part(scan):
        number = round(scan.stamp_ns % 10**9 * 1e-8 * count) % count
        bearings = np.angle(scan.points[:, :2] @ [1, 1j] - scan.sensor) % (2 * np.pi)
        return replace(scan, points=scan.points[bearings * count // (2 * np.pi) == number])

    cars = [car(driving(10 + 5j, 0, [(2, 7)])), car(driving(-8 - 8j, np.pi, [(2, 3)]))]
    history, _ = track(outdoors(*cars, seconds=2, lidar=replace(LIDAR, period=0.1 / count)), change=part)
    assert len(moving_ids(history)) == 2
    assert {sum(found.moving for found in tracks) for tracks in history[8 * count :]} == {2}


def test_a_fence_of_rails_does_not_travel_with_the_sensor():
    rails = [
        replace(wall(-80 + 1j * y, 160 + 1j * y), heights=(top - 0.15, top))
        for y in (-4, 6)
        for top in (0.5, 0.9, 1.3)
    ]
    history, _ = track(
        Scene(rails, 3, driving(0j, 0, [(3, 16)]), replace(LIDAR, elevations=tuple(np.linspace(-22, 6, 48))))
    )
    assert not moving_ids(history)


def test_no_contour_covers_the_lawn_within_a_hedge_or_lies_over_another():
    hedges = block(12 + 5j, 6, 0.5, 1.2), block(15 + 3.6j, 0.5, 3.2, 1.2)
    history, _ = track(outdoors(*hedges, person(standing(13 + 3.2j)), *ROW))
    for tracks in history[5:]:
        assert all(found.width < 2.2 for found in tracks)
        assert all(
            np.hypot(a.x - b.x, a.y - b.y) > max(a.width, b.width) / 2 for a, b in combinations(tracks, 2)
        )
    assert nearest(history[-1], 13 + 3.2j).length < 0.8
