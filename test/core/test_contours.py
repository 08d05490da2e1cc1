"""What bounds a contour, and what tells a vehicle from a hedge."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import nearest, track

from superellipse_tracker import Tracker
from superellipse_tracker.classes import CAR, TRUCK, catalogue
from superellipse_tracker.filters.bounds import Extent
from superellipse_tracker.segmentation.outlines import outlines_of
from superellipse_tracker.tools.simulation.lidar import sweeps
from superellipse_tracker.tools.simulation.scenes import ROOF_LIDAR, car, cyclist
from superellipse_tracker.tools.simulation.world import Body, Scene, box, driving, standing
from superellipse_tracker.tracking.kinds import surface_likelihood


def bounds_after(views):
    """Each view is a half-span and the room beyond it, by beams that passed."""
    extent = Extent()
    for span, room in views:
        extent.tighten(span, room, room)
    return extent.least, extent.most


def test_bounds_that_many_views_bore_out_outlast_the_view():
    assert bounds_after([(2.0, 0.2)] * 20 + [(0.3, np.inf)] * 20) == pytest.approx((2.0, 2.2), abs=0.03)


def test_a_bound_from_one_glimpse_fades():
    assert bounds_after([(1.0, 0.1)] + [(1.0, np.inf)] * 20)[1] > 3


def test_a_bound_from_one_stray_return_fades():
    assert bounds_after([(0.8, np.inf)] * 3 + [(4.0, np.inf)] + [(0.8, np.inf)] * 30)[0] < 1


def test_a_hedge_of_a_cars_size_is_no_car():
    rng = np.random.default_rng(0)
    twigs = [
        Body(box(0.06, 0.06), standing(complex(x, y)), heights=(z - 0.25, z), scenery=True)
        for x, y, z in rng.uniform([9.8, 5.1, 0.4], [14.2, 6.9, 1.5], (500, 3))
    ]
    tracks = track(Scene([car(standing(12 - 6j)), *twigs], 0.6, lidar=ROOF_LIDAR))[0][-1]
    assert [nearest(tracks, place).class_name for place in (12 - 6j, 12 + 6j)] == ["car", "unknown"]


def test_a_car_in_plain_view_is_published_before_its_third_scan():
    assert [t.class_name for t in track(Scene([car(standing(9 + 5j))], 0.2, lidar=ROOF_LIDAR))[0][1]] == [
        "car"
    ]


def test_a_parked_car_has_no_speed_while_the_view_of_it_changes():
    row = [car(standing(x + 4j)) for x in (14, 20, 26)]
    history = track(Scene(row, 1.5, sensor=driving(0j, 0, [(2, 10)]), lidar=ROOF_LIDAR))[0]
    assert max(t.speed for tracks in history[3:] for t in tracks) < 0.3


def test_a_cyclist_points_where_it_goes():
    scene = Scene([cyclist(driving(12 - 4j, 0, [(2, 5)]))], 1.6, lidar=replace(ROOF_LIDAR, range_std=0.03))
    (found,) = track(scene)[0][-1]
    assert (found.class_name, found.yaw) == ("cyclist", pytest.approx(0, abs=0.1))


def test_a_grazed_side_that_runs_on_has_no_edge_where_its_owner_ends():
    tracker = Tracker()
    tracker.step(next(sweeps(Scene([Body(box(12, 2), standing(14 + 4j))], 0.1))).scan())
    segments = tracker.outcome.segments
    (whole,), (part,) = (
        outlines_of(segments, np.where(segments.points.real < x, 0, -1), 24, 0.05) for x in (99, 17)
    )
    assert (whole.open_edges, part.open_edges) == ([True, True], [False, True])


def test_what_stands_and_departs_far_from_any_superellipse_is_no_vehicle():
    usual = catalogue("road")
    smooth, bushy = surface_likelihood(np.zeros(2), np.array([0.1, 0.3]), usual)
    assert smooth == pytest.approx(1, abs=0.01)
    assert ((bushy < 0.01) == np.isin(usual.kind, (CAR, TRUCK))).all()


def test_a_vehicle_whose_near_side_is_all_high_up_keeps_an_outline_and_so_does_the_next():
    tracker, cars = Tracker(), [car(standing(12 + 5j)), car(standing(12 - 5j))]
    tracker.step(next(sweeps(Scene(cars, 0.1, lidar=ROOF_LIDAR))).scan())
    segments = tracker.outcome.segments
    owners, columns = (segments.points.imag < 0).astype(int), segments.columns
    behind = np.flatnonzero((np.diff(columns.sector, prepend=-1) == 0) & (owners == 0))
    columns.middle[owners == 0] += 5
    columns.middle[behind[0]] -= 5  # a wheel that shows under the body
    outlines = outlines_of(segments, owners, 24, 0.05, np.ones(len(owners), bool))
    assert [np.sign(outline.points.imag.mean()) for outline in outlines] == [1, -1]
