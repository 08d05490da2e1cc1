from dataclasses import replace

import numpy as np
import pytest
from helpers import moving_ids, nearest, track

from superellipse_tracker import Scan
from superellipse_tracker.tools.simulation.scenes import (
    ROBOT_LASER,
    bus,
    car,
    paper_scene,
    person,
    room,
    street,
)
from superellipse_tracker.tools.simulation.world import (
    Body,
    Lidar,
    Scene,
    box,
    driving,
    rounded,
    standing,
    wall,
)

BEARINGS = Lidar().bearings


def indoors(bodies, duration, sensor=None):
    return Scene(bodies, duration, sensor or standing(0j), ROBOT_LASER, preset="indoor")


def test_the_street():
    history, figures = track(street())
    assert figures["mota"] >= 0.85
    assert figures["iou"] >= 0.8
    assert figures["ghosts_per_scan"] <= 0.05
    assert any(not t.moving for t in history[-1])
    assert all(-7.5 < t.y < 9.5 for tracks in history for t in tracks)  # none on the walls


def test_the_room():
    figures = track(room())[1]
    assert figures["mota"] >= 0.95
    assert figures["position_rmse"] <= 0.06


def test_a_drifting_car_keeps_its_heading_apart_from_its_course():
    history, figures = track(paper_scene("drifting"))
    (last,) = history[-1]
    assert (last.yaw, np.arctan2(last.vy, last.vx)) == pytest.approx((np.pi / 2, np.pi / 4), abs=0.05)
    assert last.heading_known
    assert figures["iou"] >= 0.93
    assert figures["id_switches"] == 0


def test_the_papers_filter_runs_in_the_pipeline():
    assert track(replace(paper_scene("linear"), duration=4), {"filter.kind": "paper"})[1]["recall"] > 0.85


def test_an_object_on_the_seam_is_one_track():
    history, _ = track(Scene([car(driving(-10 - 4j, np.pi / 2, [(3, 3)]))], 3))
    assert {t.id for tracks in history for t in tracks} == {1}


def test_walls_are_never_tracks():
    walls = [wall(-30 - 5j, 90 - 5j), wall(-30 + 6j, 90 + 6j)]
    history, _ = track(Scene(walls, 3, driving(0j, 0, [(3, 10)])))
    assert not any(history)


def test_still_things_can_be_left_out():
    scene = Scene([car(standing(10 + 5j))], 1, driving(0j, 0, [(1, 5)]))
    assert [t.moving for t in track(scene)[0][-1]] == [False]
    assert not any(track(scene, {"tracking.publish_still": False})[0])


def test_an_object_that_stops_keeps_its_id_and_shape():
    history, _ = track(Scene([car(driving(-12 + 6j, 0, [(2, 4), (2, 0), (6, 0)]))], 10))
    (before,), (stopped,), (after,) = history[19], history[40], history[-1]
    assert (before.moving, after.moving, after.id) == (True, False, before.id)
    assert (after.length, after.width) == pytest.approx((stopped.length, stopped.width), rel=0.05)


def test_an_object_split_by_an_occluder_stays_one_track():
    pillar = Body(box(0.5, 1.2), standing(5 + 0j), scenery=True)
    history, figures = track(Scene([bus(driving(12 - 14j, np.pi / 2, [(6, 5)])), pillar], 6))
    assert len(moving_ids(history)) == 1
    assert figures["velocity_rmse"] < 0.3


def test_a_hidden_track_outlasts_one_missing_from_open_view():
    walker = person(driving(12 - 4j, np.pi / 2, [(6, 1.4)]))
    history, _ = track(Scene([walker, Body(box(0.5, 1.4), standing(6 + 0j), scenery=True)], 6))
    assert len(moving_ids(history)) == 1
    assert all(len(tracks) == 2 for tracks in history[3:])

    def vanishing(scan):
        scan = replace(scan, misses=100 * np.column_stack([np.cos(BEARINGS), np.sin(BEARINGS)]))
        return (
            Scan(scan.stamp_ns, [], scan.sensor_pose, scan.misses) if scan.stamp_ns % 10**11 >= 2e9 else scan
        )

    history, _ = track(Scene([walker], 3), change=vanishing)
    assert history[22][0].last_seen_ns == history[19][0].last_seen_ns
    assert not history[27]


def test_two_people_who_touch_keep_their_ids():
    first = person(driving(3 - 3j, np.pi / 2, [(6, 1)]))
    second = person(driving(3.47 + 3j, -np.pi / 2, [(6, 1)]))
    history, figures = track(indoors([first, second], 6))
    assert len(moving_ids(history)) == 2
    assert figures["id_switches"] == 0


@pytest.mark.parametrize("start", [-2 + 1.7j, -2 + 0.5j])
def test_a_person_beside_a_wall_is_tracked(start):
    turn = np.arcsin((1.7 - start.imag) / 2)
    walker = person(driving(start, turn, [(2, 1), (0.02, 1, -turn), (3, 1)]))
    history, figures = track(indoors([walker, wall(-6 + 2j, 6 + 2j)], 5))
    assert len(moving_ids(history)) == 1
    assert figures["recall"] >= 0.8  # one who starts at the wall has to step out of it first
    assert figures["position_rmse"] < 0.08


def test_a_pedestrian_a_step_from_a_wall_is_confirmed_at_once():
    scene = Scene(
        [person(driving(6 - 6.9j, np.pi, [(2, 1.4)])), wall(-50 - 8j, 50 - 8j)], 2, driving(0j, 0, [(2, 8)])
    )
    history, _ = track(scene)
    assert [[t.id for t in tracks] for tracks in history[2:]] == [[1]] * 18


def test_two_legs_are_one_person():
    def leg(side):
        return rounded(
            0.13, 0.13, 2, lambda t: (2 + 0.09 * side + 1j * (t - 3 + 0.28 * side * np.sin(5 * t)), 0.0)
        )

    history, _ = track(indoors([leg(1), leg(-1)], 6))
    assert all(len(tracks) == 1 for tracks in history[15:])
    assert len(moving_ids(history[15:])) == 1
    assert np.mean([tracks[0].vy for tracks in history[20:]]) == pytest.approx(1, abs=0.15)


def test_beam_times_place_a_fast_object_at_the_stamp():
    scene = Scene([car(driving(-20 + 8j, 0, [(2, 20)]))], 2, lidar=Lidar(sweep_time=0.1))
    assert track(scene)[1]["position_rmse"] < 0.25
    assert track(scene, {"sensor.use_point_times": False})[1]["position_rmse"] > 1


def test_map_coordinates_in_the_millions_change_nothing():
    shift, scene = np.array([6e5, 5.4e6, 300]), replace(street(), duration=2)

    def far_away(scan):
        pose = scan.sensor_pose.copy()
        pose[:3, 3] += shift
        return Scan(scan.stamp_ns, scan.points + shift, pose, scan.misses + shift)

    near, far = track(scene)[0][-1], track(scene, change=far_away)[0][-1]
    for ours in (t for t in near if t.moving):
        theirs = nearest(far, complex(ours.x + shift[0], ours.y + shift[1]))
        assert (theirs.x - shift[0], theirs.y - shift[1], theirs.vx) == pytest.approx(
            (ours.x, ours.y, ours.vx), abs=0.05
        )
    assert len(near) == len(far) > 5
