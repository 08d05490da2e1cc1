"""Returns between an edge and what lies behind it."""

import numpy as np

from superellipse_tracker.sensors.calibration.veils import Veiling

STEP = np.radians(0.5)
BEARINGS = 1 + STEP * np.arange(200)
POSTS = np.where(np.arange(200) % 20 < 4, 2.0, 4.0)


def veils(ranges):
    veiling, order = Veiling(), np.random.default_rng(0).permutation(200)
    found = [veiling.veils(ranges[order], BEARINGS[order], STEP) for _ in range(3)][-1]
    return sorted(order[found].tolist())


def test_a_laser_that_veils_its_edges_loses_those_returns_and_no_others():
    ranges, mixed = POSTS.copy(), [beam for post in range(20, 200, 20) for beam in (post - 1, post + 4)]
    ranges[mixed] = 2.6
    assert veils(ranges) == mixed


def test_one_that_does_not_keeps_a_half_hidden_leg():
    assert veils(np.where(np.arange(200) == 24, 2.6, POSTS)) == []


def test_a_wall_that_the_beams_graze_is_no_veil():
    assert veils(0.5 / np.sin(BEARINGS - 1 + 0.02)) == []
