"""A moving track between one scan and the next."""

import numpy as np
import pytest

from superellipse_tracker.filters.base import VX, A, Estimates, X
from superellipse_tracker.tracking.leaps import Trails
from superellipse_tracker.tracking.state import TrackState, bodies_of


def at(time, x, half_length):
    """One track that drives along x at 10 m/s."""
    estimates = Estimates.blank(1)
    estimates.time[:], estimates.mean[0, :5], estimates.mean[0, VX] = time, (x, 0, 0, half_length, 0.3), 10
    return estimates


def followed(*steps):
    """Each step is a sensor's name and its estimate. Gives whether the last has leapt."""
    trails, track = Trails(), TrackState(0, 0.0, 0.0, id=1, moving=True)
    for sensor, now in steps:
        (track.body,) = bodies_of(now.mean, now.covariance)
        trails.follow([track], now, now.time[0])
        trails.note(sensor, [track], now.time[0])
    return track.ended == "leapt"


def test_a_cyclist_that_proves_a_lorry_grows_in_steps_behind_the_same_front():
    steps = [at(0, 0, 0.9), *(at(0.1 * k, k + 0.9 - 8, 8) for k in (1, 2, 3))]
    assert not followed(*(("", step) for step in steps))
    assert [step.mean[0, X] + step.mean[0, A] for step in steps] == pytest.approx(0.9 + np.arange(4))
    assert 0.9 < steps[1].mean[0, A] < steps[2].mean[0, A] < steps[3].mean[0, A] == 8


def test_a_track_that_lands_on_another_object_has_leapt():
    assert followed(("", at(0, 0, 0.9)), ("", at(0.1, 5, 0.9)))
    assert not followed(("", at(0, 0, 0.9)), ("", at(0.1, 2, 0.9)))


def test_two_half_leaps_by_two_sensors_are_one():
    assert followed(("up", at(0, 0, 0.9)), ("down", at(0.05, 1.8, 0.9)), ("up", at(0.1, 3.6, 0.9)))
