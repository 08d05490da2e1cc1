import numpy as np
import pytest
from numpy.testing import assert_allclose
from shapely.geometry import Point, Polygon

from superellipse_tracker import kernels, superellipse
from superellipse_tracker.arrays import pairs

TURN = np.exp(0.3j)


def state(exponent):
    return np.array([1, 2, 0.3, 2.5, 1.5, 1 / exponent, 4, 0, 0, 0, 0])


@pytest.mark.parametrize("exponent", [1.2, 2, 5, 20])
def test_distances_are_shapelys_at_each_points_own_time(exponent):
    rng, contour = np.random.default_rng(0), 1 + 2j + TURN * superellipse.contour(2.5, 1.5, exponent, 2000)
    points, delays, shape = (
        rng.uniform(-4, 6, (3000, 2)) @ [1, 1j],
        rng.uniform(0, 0.1, 3000),
        Polygon(pairs(contour)),
    )
    places = [Point(place) for place in pairs(points - 4 * delays)]
    true = np.array([shape.exterior.distance(p) * (-1 if shape.contains(p) else 1) for p in places])
    means = [state(exponent) + 99 * np.eye(11)[0], state(exponent)]
    track, found, distances, _ = kernels.near_contours(
        means, np.zeros((2, 11, 11)), [4.0, 4.0], points, delays, 0.1
    )
    assert set(track) == {1} and set(np.flatnonzero(true < 0.09)) <= set(found) <= set(
        np.flatnonzero(true < 0.15)
    )
    close = np.abs(true[found]) < 0.05
    assert_allclose(distances[close], true[found][close], atol=0.005)


def test_each_face_has_the_variance_of_its_place():
    stretch = np.array([TURN.real, TURN.imag, 0, 1, *[0] * 7])  # at the front alone
    covariance = 0.01 * np.outer(stretch, stretch) + np.diag([0, 0, 0.003, 0, 0.02, *[0] * 6])
    faces = 1 + 2j + TURN * np.array([2.5, -2.5, 1.5j, -1.5j])
    variances = kernels.near_contours([state(5)], [covariance], [4.0], faces, np.zeros(4), 0.1)[3]
    assert_allclose(variances, [0.04, 0, *[0.02 + 0.003 * 2.5**2 / 3] * 2], atol=1e-9)
