"""Each kind of evidence alone, on the arguments that a real step gives it."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import track

from superellipse_tracker.tools.simulation.scenes import ROOF_LIDAR, car
from superellipse_tracker.tools.simulation.world import Scene, driving, standing, wall
from superellipse_tracker.tracking import evidence, patches
from superellipse_tracker.tracking.state import Body

STREET = Scene([car(driving(8 + 4j, 0, [(2, 5)])), car(standing(15 - 5j))], 1)  # the mover is track 0


@pytest.fixture
def given(monkeypatch):
    def run(module, name, scene=STREET, change=None):
        """What the function gave in each call."""
        found, function = [], getattr(module, name)
        monkeypatch.setattr(module, name, lambda *given: found.append(function(*given)) or found[-1])
        track(scene, change=change)
        return found

    return run


def last(calls):
    """What plainly moves is not asked about in every scan."""
    return [found for found in calls if found][-1]


def test_only_a_mover_stands_where_beams_passed(given):
    assert {row: said.any for row, said in last(given(evidence, "violations")).items()} == {0: 1}


def test_only_a_mover_leaves_its_place_and_nothing_of_it_stays(given):
    ((row, (went, remains)),) = last(given(evidence, "departures")).items()
    assert (row, went.any, remains) == (0, 1, pytest.approx(0, abs=0.1))


def test_a_speed_near_zero_speaks_against_motion_and_a_clear_one_only_bears_signs_out():
    ratios = [evidence.speed_log_ratio(speed, 0.5, 2, signs) for speed, signs in ((0.1, 3), (5, 0), (5, 3))]
    assert np.sign(ratios).tolist() == [-1, 0, 1]


def test_a_speed_that_is_not_yet_known_says_nothing():
    assert evidence.speed_log_ratio(0.1, 13, 2, 3) == pytest.approx(0, abs=0.02)


def test_keeping_pace():
    assert [patches.keeps_pace(Body(velocity=v), 0, 10) for v in (10, -10, 1)] == [True, False, False]


def test_a_car_that_keeps_pace_is_no_patch_and_a_guard_rail_never_moves():
    rail = replace(wall(-90 - 4j, 150 - 4j), heights=(0.45, 0.75))
    scene = Scene([rail, car(driving(10 + 3j, 0, [(2, 20)]))], 1.5, driving(0j, 0, [(2, 20)]), ROOF_LIDAR)
    figures = track(scene)[1]
    assert (figures["recall"] > 0.8, figures["ghosts_per_scan"]) == (True, 0)


def test_a_car_is_solid_in_rain_and_the_rain_makes_no_track(given):
    scene = replace(STREET, lidar=replace(ROOF_LIDAR, specks=0.02))
    assert given(evidence, "solidity", scene).count(1) >= 8
    assert len(track(scene)[0][-1]) == 2
