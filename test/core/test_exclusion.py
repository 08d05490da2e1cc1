"""Two objects cannot share their ground."""

import math

import pytest

from superellipse_tracker.classes import CAR
from superellipse_tracker.tracking.scenery import exclusions
from superellipse_tracker.tracking.state import Body, TrackState


def parked(centre, axis, columns, half_length=2.25):
    body = Body(centre, axis, (half_length, 0.9))
    return TrackState(0, 0, 5, id=1, hits=9, kind=CAR, p_unknown=0.1, usual_size=columns, body=body)


@pytest.mark.parametrize(
    ("other", "depth"),
    [
        (Body(4, 1, (2, 1)), 0),
        (Body(3, 1j, (2, 1)), 0),
        (Body(2.5 + 0.2j, 1j, (2, 1)), 0.5),
        (Body(5j, 1, (2, 1)), -3),
    ],
)
def test_depth_is_the_shortest_way_out(other, depth):
    body = Body(0j, 1, (2, 1))
    assert body.depth_in(other) == pytest.approx(depth) == other.depth_in(body)


def test_a_contour_across_the_fronts_of_two_cars_gives_way_to_one_that_is_better_seen():
    in_its_bay, across = parked(6j, 1j, 60), parked(1.3 + 4.65j, 1, 20, 2.2)
    assert in_its_bay.body.outside(across.body.centre) > 0 < across.body.outside(in_its_bay.body.centre)
    assert exclusions([in_its_bay, across], 5) == {1: -math.inf}


def test_cars_in_a_line_may_overlap_by_their_guessed_ends():
    assert exclusions([parked(0j, 1, 60), parked(3.2 + 0j, 1, 20, 2.2)], 5) == {}
