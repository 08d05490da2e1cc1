import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from superellipse_tracker import kernels

ITEMS = st.lists(st.tuples(st.integers(0, 5), st.integers(-9, 9))).map(
    lambda items: np.array(items, int).reshape(-1, 2).T
)


@given(ITEMS)
def test_means_and_maxima(items):
    groups, values = items
    means = np.bincount(groups, values, 7) / np.maximum(np.bincount(groups, minlength=7), 1)
    assert kernels.group_means(groups, values, 7) == pytest.approx(means)
    assert kernels.group_middles(groups, values * (1 + 2j), 7) == pytest.approx(means * (1 + 2j))
    maxima = [max(values[groups == group], default=-np.inf) for group in range(7)]
    assert kernels.group_maxima(groups, values, 7).tolist() == maxima


@given(ITEMS)
def test_sums_leave_out_a_negative_group(items):
    groups, values = items
    sums = [[values[groups == group].sum(), (groups == group).sum()] for group in range(1, 7)]
    assert kernels.group_sums(groups - 1, np.array([values, values * 0 + 1.0]), 6).tolist() == sums


@given(ITEMS)
def test_runs(items):
    assert kernels.run_starts(items[0]).tolist() == np.flatnonzero(np.diff(items[0], prepend=-1)).tolist()


@given(ITEMS)
def test_the_stable_order_is_numpys(items):
    assert kernels.stable_order(items[1]).tolist() == np.argsort(items[1], kind="stable").tolist()


@pytest.mark.parametrize("reach", [0.3, np.inf])
def test_the_nearest_point_with_the_same_label(reach):
    rng = np.random.default_rng(0)
    (points, asked), (labels, wanted) = (
        rng.normal(size=(2, 90, 2)) @ [1, 1j],
        rng.integers([[3], [4]], size=(2, 90)),
    )
    distances = np.where(wanted[:, None] == labels, np.abs(asked[:, None] - points), np.inf)
    found, index = kernels.nearest(points, labels, asked, wanted, reach)
    assert found == pytest.approx(np.minimum(distances.min(1), reach))
    assert index.tolist() == np.where(distances.min(1) < reach, distances.argmin(1), -1).tolist()


def test_lines_are_the_principal_axes():
    rng = np.random.default_rng(0)
    points, starts = rng.normal(5, 1, 30) + 1j * rng.normal(0, 3, 30), np.array([0, 4, 17])
    for run, middle, way, along, across in zip(
        np.split(points, starts[1:]), *kernels.lines_through(points, starts)
    ):
        variances, axes = np.linalg.eigh(np.cov(run.real, run.imag, bias=True))
        assert (middle, across, along) == pytest.approx((run.mean(), *variances))
        assert axes[:, 0] @ [way.real, way.imag] == pytest.approx(0, abs=1e-9)


@given(ITEMS)
def test_distinct_keys_are_numpys_unique_ones(items):
    np.testing.assert_equal(
        kernels.distinct(items[1]), np.unique(items[1], return_inverse=True, return_counts=True)
    )


def test_two_legs_are_halved_and_each_has_its_radius():
    along = np.array([0, 0.05, 0.16, 0.5, 0.6])
    points, groups = np.append(3 + np.exp(0.4j) * along, 7j), np.array([2, 2, 2, 2, 2, 0])
    legs, lone = kernels.halved(np.append(groups, -1), np.append(points, 9), [2, 0], 1.0)
    first, second = points[:3].mean(), points[3:5].mean()
    assert legs == pytest.approx(((first + second) / 2, second - first, 0.6, 0.18, 0.34, 2, 3))
    assert lone == (7j, 0, 0, 0, 0, 0, 1)
    middles, radii = kernels.group_radii([4, 4, 4, 5, 5, 0], points, 6)
    assert middles[4:] == pytest.approx([points[:3].mean(), points[3:5].mean()])
    assert radii == pytest.approx([0, 0, 0, 0, 0.09, 0.05])
