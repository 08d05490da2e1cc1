from types import SimpleNamespace

import numpy as np
import pytest
from shapely.geometry import Point, Polygon

from superellipse_tracker import kernels, superellipse
from superellipse_tracker.arrays import pairs
from superellipse_tracker.pose import Lift, Pose
from superellipse_tracker.scene.views import ASKING, View
from superellipse_tracker.tracking.detection import Probing, Prospects

TURN = np.exp(0.3j)


def state(exponent):
    return np.array([1, 2, 0.3, 2.5, 1.5, 1 / exponent, 4, 0, 0, 0, 0])


@pytest.mark.parametrize("exponent", [1.2, 2, 5, 20])
def test_what_is_near_a_contour_is_as_shapely_has_it_at_each_points_own_time(exponent):
    rng, contour = np.random.default_rng(0), 1 + 2j + TURN * superellipse.contour(2.5, 1.5, exponent, 2000)
    points, delays, shape = (
        rng.uniform(-4, 6, (3000, 2)) @ [1, 1j],
        rng.uniform(0, 0.1, 3000),
        Polygon(pairs(contour)),
    )
    places = [Point(place) for place in pairs(points - 4 * delays)]
    true = np.array([shape.exterior.distance(p) * (-1 if shape.contains(p) else 1) for p in places])
    means = [state(exponent) + 99 * np.eye(11)[0], state(exponent)]
    nearest = kernels.nearest_contours(means, 0.1, points, delays)
    assert set(nearest[true < 0.09]) == {1} and set(nearest[true > 0.15]) == {-1}


def test_a_point_between_two_contours_goes_to_the_nearer():
    means = [np.array([x, 0, 0, 1, 1, 0.5, *[0] * 5]) for x in (0, 2.2)]
    assert kernels.nearest_contours(means, 0.5, [1.05, 1.15, 2, 9], np.zeros(4)).tolist() == [0, 1, 1, -1]


def test_the_centres_within_other_circles_are_all_found():
    rng = np.random.default_rng(0)
    centres, radii = rng.uniform(0, 30, (200, 2)) @ [1, 1j], rng.uniform(0.2, 5, 200)
    expected = np.argwhere((np.abs(centres[:, None] - centres) < radii) & ~np.eye(200, dtype=bool))
    assert kernels.within_circles(centres, radii).tolist() == expected.tolist()


def test_beams_get_as_far_as_the_part_of_a_track_that_nothing_shades():
    """A wall 3 m ahead hides all to the left of the x axis, and to its right no beam comes back."""
    ranges = np.full((1, 720), 20, np.float32)
    bearings = np.arange(720) / 2
    ranges[0, bearings < 60], ranges[0, (bearings > 170) & (bearings < 190)] = 3, 9
    image = SimpleNamespace(ranges=ranges, gaps=np.zeros((1, 720), np.uint8), first_row=0, limit=20.0)
    places = np.array([6 + 3j, 6 - 0.2j, 6 - 3j, -6 + 0j])
    means = np.array([[place.real, place.imag, 0.3, 0.5, 0.5, 0.5, 1, 0, 0, 0, 0] for place in places])
    covariances = np.tile(np.diag([0.04, 0.01, *[1] * 9]), (4, 1, 1))
    view, probing = View(image, Pose(), Lift(), True), Probing((-0.9, -0.45, 0, 0.45, 0.9), (0,), 0.1, 0.05)
    seen = Prospects(*kernels.prospects(means, covariances, *np.zeros((2, 4)), view, ASKING[True], probing))
    assert seen.visible == pytest.approx([0, 0.6, 1, 1]) and seen.silent == pytest.approx([0, 0.6, 1, 0])
    assert seen.offset == pytest.approx(places) and seen.half_width == pytest.approx([0.5] * 4)
    cos, sin = TURN.real**2, TURN.imag**2
    variances = np.array([0.04 * cos + 0.01 * sin, 0.04 * sin + 0.01 * cos]) + 0.05**2
    assert seen.deviations[:, 0] == pytest.approx(np.sqrt(variances))
