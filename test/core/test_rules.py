"""Single rules, each on a track that is made for it."""

from types import SimpleNamespace

import numpy as np
import pytest

from superellipse_tracker import Config
from superellipse_tracker.classes import CAR, PERSON
from superellipse_tracker.sensors.calibration.rig import Timing
from superellipse_tracker.tracking import duplicates, motion, neighbours, patches, scenery, schedule, taking
from superellipse_tracker.tracking.bids import Bid
from superellipse_tracker.tracking.state import CERTAIN, Body, TrackState

CONFIG = Config()
BETWEEN_REVIEWS, REVIEW = (Timing(0.1, 0.1, 0.1, True, is_review) for is_review in (False, True))


def known(**fields):
    return TrackState(0, 0, **{"last_seen": 5, "updated": 4, "id": 1, "hits": 50} | fields)


def mover(**fields):
    return known(moving=True, motion=CERTAIN, first_moved=1, time_in_motion=4, **fields)


def test_what_stands_waits_for_a_review_unless_something_came_to_it():
    cases = [(0, BETWEEN_REVIEWS), (1, BETWEEN_REVIEWS), (2, BETWEEN_REVIEWS), (0, REVIEW)]
    assert [schedule.is_due(known(), *case) for case in cases] == [False, False, True, True]
    assert schedule.is_due(mover(), 0, BETWEEN_REVIEWS)


@pytest.mark.parametrize(("gait", "height", "is_due"), [(5, 0, True), (0.5, 0, False), (5, 1.7, False)])
def test_someone_who_stands_before_a_laser_is_looked_at_in_every_scan(gait, height, is_due):
    assert schedule.is_due(known(gait=gait, height=height), 0, BETWEEN_REVIEWS) == is_due


@pytest.mark.parametrize(
    ("velocity", "seen_whole", "inside", "is_part"),
    [(2, 0, 1, True), (2, 5, 1, False), (2j, 0, 1, False), (-2, 0, 1, False), (2, 0, 0.5, False)],
)
def test_what_trails_on_a_vehicles_contour_without_ends_of_its_own_is_its_side(
    velocity, seen_whole, inside, is_part
):
    tram = mover(kind=CAR, body=Body(velocity=8 + 0j, velocity_variance=0.01))
    piece = mover(seen_whole=seen_whole, body=Body(velocity=complex(velocity), velocity_variance=0.01))
    assert duplicates._is_part_of(piece, tram, inside) == is_part


@pytest.mark.parametrize(
    ("speed", "oddness", "is_due"), [(0.7, 0.5, True), (0.3, 0.5, False), (0.7, 0.9, False)]
)
def test_what_may_be_a_vehicle_that_sets_off_does_not_wait(speed, oddness, is_due):
    last = Body(velocity=speed, speed_variance=0.5**2)
    one = known(updated=4.9, height=2, oddness=oddness, last_body=last)
    assert schedule.is_due(one, 0, REVIEW) == is_due


@pytest.mark.parametrize(("velocity", "keeps_it"), [(1.5, True), (1.5j, False)])
def test_what_stayed_may_be_a_vehicles_side_only_if_it_drives_along_that(velocity, keeps_it):
    one = mover(kind=CAR, body=Body(halves=(2.5, 1), velocity=velocity))
    pillar = Bid(0, 0, 5, 0, 5, 1, False, False, 5, 0, 0, 0)
    assert taking.taken(one, [pillar], None, None, CONFIG.segmentation) == [pillar] * keeps_it


def test_a_windscreen_does_not_become_a_car_across_its_own():
    car = mover(kind=CAR, size=12, body=Body(halves=(2.2, 0.9), velocity=1))
    windscreen = known(id=0, kind=CAR, size=4, body=Body(axis=1j, halves=(2.3, 0.9), velocity=11j))
    scenery.settle_overlaps([car, windscreen])
    assert (car.ended, windscreen.ended) == ("", "duplicate")


@pytest.mark.parametrize(("upright", "is_patch"), [(0, True), (5, True), (25, False)])
def test_one_ring_along_a_hedge_is_a_patch_although_a_trunk_stands_in_it(upright, is_patch):
    spread = 1.5 * (np.arange(50) < upright)
    columns = SimpleNamespace(middle=0.5 + spread / 2, base=np.zeros(50), spread=spread)
    hedge = SimpleNamespace(points=np.linspace(10, 15, 50) + 4j, columns=columns, planar=False)
    assert patches.is_patch(Body(velocity=5), np.arange(50), hedge, False, 0.6) == is_patch


def test_a_mover_is_reviewed_at_once_when_it_shows_another_side():
    assert [schedule.needs_review(mover(size=size, reviewed_size=20)) for size in (22, 40)] == [False, True]


@pytest.mark.parametrize(
    ("make", "emptiness", "is_loose"),
    [(known, 0.2, False), (known, 0.4, True), (mover, 0.4, False), (mover, 0.7, True)],
)
def test_beams_do_not_pass_through_a_vehicle(make, emptiness, is_loose):
    assert scenery.is_loose(make(kind=CAR, emptiness=emptiness), CONFIG.segmentation) == is_loose


@pytest.mark.parametrize(("when_seen", "now", "moves"), [(0, 1, True), (0, 5, False), (4, 5, True)])
def test_a_hidden_mover_is_lost_by_the_doubt_that_it_has_gained(when_seen, now, moves):
    one = mover(kind=PERSON, last_body=Body(place_variance=when_seen), body=Body(place_variance=now))
    assert motion.is_moving(one, 0.3, 6, REVIEW, CONFIG, False) == moves


@pytest.mark.parametrize(("is_believed", "left"), [(True, CERTAIN), (False, motion.STARTS)])
def test_a_mover_that_was_lost_needs_new_signs(is_believed, left):
    one = mover()
    one.moving = is_believed
    motion.note_loss(one)
    assert one.motion == left


@pytest.mark.parametrize(
    ("height", "oddness", "moves"), [(1.5, 0.1, True), (1.5, 0.5, False), (0, 0.5, True)]
)
def test_two_slivers_of_a_cloud_make_no_mover(height, oddness, moves):
    one = TrackState(0, 4.9, 5, hits=2, motion=CERTAIN, body=Body(velocity=8), height=height, oddness=oddness)
    assert motion.is_moving(one, 0.3, 5, REVIEW, CONFIG, False) == moves


def test_a_doubtful_velocity_turns_a_newcomer_but_not_what_has_driven_here():
    sideways = Body(halves=(2, 1), velocity=0.3j, speed_variance=0.04)
    tracks = [mover(body=sideways), known(motion=CERTAIN, body=sideways)]
    assert [neighbours.likely_way(one, None, 0j) for one in tracks] == [1, 1j]
