"""Each kind of evidence alone, on the arguments that a real step gives it."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import track

from superellipse_tracker.filters.base import VX, VY, A, B, Estimates
from superellipse_tracker.simulation.scenes import ROOF_LIDAR, car
from superellipse_tracker.simulation.world import Scene, driving, standing, wall
from superellipse_tracker.tracking import evidence

STREET = Scene([car(driving(8 + 4j, 0, [(2, 5)])), car(standing(15 - 5j))], 1)  # the mover is track 0


@pytest.fixture
def given(monkeypatch):
    def run(name, scene=STREET, change=None):
        """What the function gave in each step."""
        found, function = [], getattr(evidence, name)
        monkeypatch.setattr(evidence, name, lambda *given: found.append(function(*given)) or found[-1])
        track(scene, change=change)
        return found

    return run


def test_only_a_mover_stands_where_beams_passed(given):
    assert given("arrivals")[-1][0] == pytest.approx([1, 0])


def test_only_a_mover_leaves_its_place_and_nothing_of_it_stays(given):
    went, stayed = given("departures")[-1]
    assert (went[0], stayed) == (pytest.approx([1, 0]), pytest.approx([0, 0], abs=0.1))


def test_a_doubtful_speed_speaks_against_motion_and_a_clear_one_only_bears_signs_out():
    ratios = evidence.speed_log_ratio(np.array([0.1, 5, 5]), np.full(3, 0.5), np.array([3, 0, 3]))
    assert np.sign(ratios).tolist() == [-1, 0, 1]


def test_a_long_line_does_not_travel_sideways():
    now = Estimates.blank(3)
    now.mean[:, [A, B, VX, VY]] = [[20, 1, 8, 0], [20, 1, 0, 8], [2, 1, 0, 8]]
    assert evidence.is_broadside(now, 28).tolist() == [False, True, False]


def test_keeping_pace():
    assert evidence.keeps_pace(np.array([10, -10, 1 + 0j]), np.zeros(3), 10).tolist() == [True, False, False]


def test_a_car_that_keeps_pace_is_no_patch_and_a_guard_rail_never_moves(given):
    rail = replace(wall(-90 - 4j, 150 - 4j), heights=(0.45, 0.75))
    scene = Scene([rail, car(driving(10 + 3j, 0, [(2, 20)]))], 1.5, driving(0j, 0, [(2, 20)]), ROOF_LIDAR)
    assert not given("is_patch", scene)[-1][0]
    assert track(scene)[1]["ghosts_per_scan"] == 0


def test_a_car_is_solid_in_rain_and_the_rain_makes_no_track(given):
    scene = replace(STREET, lidar=replace(ROOF_LIDAR, specks=0.02))
    assert given("solidity", scene)[-1][:2] == pytest.approx([1, 1], abs=0.05)
    assert len(track(scene)[0][-1]) == 2


def test_a_whole_outline_speaks_for_an_object(given):
    assert given("sighting_log_ratio")[-1] == pytest.approx([evidence.SIGHTING] * 2)


def test_absence_counts_for_less_behind_something_nearer(given):
    def gone(scan):
        return replace(
            scan, points=scan.points[:0], misses=np.vstack([scan.misses, 50 * scan.points - [0, 0, 24.5]])
        )

    def hidden(scan):
        return replace(scan, points=scan.points * [0.1, 0.1, 1])

    in_view, behind = (
        given(
            "absence_log_ratio",
            change=lambda scan, how=how: how(scan) if scan.stamp_ns % 10**9 > 85e7 else scan,
        )[-1][0]
        for how in (gone, hidden)
    )
    assert (in_view, behind) == pytest.approx((-8 * 0.1 / 0.5, -8 * 0.1 / 3))


def test_a_track_that_leaps_from_cluster_to_cluster_faster_than_anything_is_no_object():
    now = Estimates.blank(2)
    now.mean[:, VX] = 1, 12
    assert np.sign(evidence.leap_log_ratio(now, 4)).tolist() == [1, -1]
