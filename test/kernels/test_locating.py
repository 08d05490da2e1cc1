from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from superellipse_tracker import kernels
from superellipse_tracker.arrays import dot
from superellipse_tracker.pose import Pose
from superellipse_tracker.scene.locating.matching import Matching

WALLS = np.linspace(-5, 5, 11)
TRUTH = Pose(0.2 - 0.1j, np.exp(0.02j))


def surfels(points, normals):
    ones = np.ones(len(points))
    return SimpleNamespace(point=points, normal=normals, variance=1e-4 * ones, tilt=1e-3 * ones, length=ones)


def aligned(points, normals, **changes):
    """The scan is taken at TRUTH, and expected at the origin."""
    scan, ones = surfels(TRUTH.inverse.apply(points), normals / TRUTH.turn), np.ones(len(points))
    known, start = surfels(points, normals), np.zeros(3)
    return kernels.align(scan, known, ones, 0.1 * ones, start, np.eye(3), start, Matching(**changes))


def test_pieces_end_at_their_length_at_a_gap_and_with_their_cluster():
    points = np.concatenate([0.26 * np.arange(9), 2.2 + 0.9 * np.arange(6), [12, 12.1, 12.2, 12.3]]) + 0j
    labels, sectors = np.arange(19) >= 17, np.append(np.arange(18), 30)
    assert kernels.piece_starts(points, labels, sectors, 1.0, 0.3, 4).tolist() == [0, 4, 8, 12, 15, 17, 18]


def test_a_pieces_variances_are_those_of_a_regression():
    along, across = np.linspace(-0.5, 0.5, 8), 0.01 * np.array([1, -1, -1, 1, 1, -1, -1, 1])
    points = np.exp(2j) * (5 + across + 1j * along)
    found = [part[0] for part in kernels.fit_pieces(points, np.full(8, 0.02), [0])]
    tilt = (across.var() + 0.02**2 / 2) / (along @ along)
    expected = (
        8,
        points.mean(),
        -np.exp(2j),
        across.var() + 0.02**2 / 8,
        tilt,
        np.sqrt(12) * along.std(),
        points.var(),
    )
    assert found == pytest.approx(expected)


def test_each_surfel_fits_the_landmark_that_is_nearest_in_place_and_normal():
    rng, model = np.random.default_rng(0), Matching()
    known, scan = (
        surfels(rng.normal(0, 3, (80, 2)) @ [1, 1j], np.exp(7j * rng.random(80))) for _ in range(2)
    )
    points, normals, blur = TRUTH.apply(scan.point), scan.normal * TRUTH.turn, rng.uniform(0, 0.3, 80)
    nearest = np.hypot(np.abs(points[:, None] - known.point), np.abs(normals[:, None] - known.normal)).argmin(
        1
    )
    offsets = (points - known.point[nearest]) / known.normal[nearest]
    found = (np.abs(offsets.imag) < 1 + blur) & (dot(normals, known.normal[nearest]) > model.alike)
    scale = model.outlier * (2e-4 + 1e-3 * offsets.imag**2) + 4 * blur**2
    (fits,) = kernels.fits_at(scan, known, [TRUTH.origin], [TRUTH.turn], blur, model)
    assert_allclose(fits, found / (1 + offsets.real**2 / scale) ** 2)
    assert 10 < found.sum() < 70


def test_a_corner_gives_the_pose_and_the_information_of_least_squares():
    points, normals = np.concatenate([WALLS + 6j, 6 + 1j * WALLS]), np.repeat([-1j, -1], 11)
    offset, root, readings, fits = aligned(points, normals, glancing=0.0)
    information = root.T @ root
    assert_allclose(offset, Pose().offset_to(TRUTH), atol=1e-4)
    assert_allclose(readings @ root, (information + np.eye(3)) @ offset)
    assert fits == pytest.approx(1, abs=1e-3)
    slopes = np.array([normals.real, normals.imag, dot(1j * (points - TRUTH.origin), normals)])
    assert_allclose(information[2, 2] / information[0, 0], (slopes[2] @ slopes[2]) / 11, rtol=0.05)


def test_the_noise_in_a_corridors_normals_says_nothing_along_it():
    normals = np.repeat([-1j, 1j], 11) * np.exp(1j * np.random.default_rng(0).normal(0, 0.05, 22))
    root = aligned(np.concatenate([WALLS + 1j, WALLS - 1j]), normals)[1]
    assert np.linalg.matrix_rank(root) == 2
    assert np.abs(root[:, 0]).max() < 0.03 * np.abs(root[:, 1]).max()
