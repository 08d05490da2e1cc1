"""Tracking does without SciPy, which is slow to import. What takes its place is held to it."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.ndimage import maximum_filter
from scipy.optimize import linear_sum_assignment
from scipy.spatial.transform import Rotation

from superellipse_tracker.pose import Pose
from superellipse_tracker.sensors import maps, rotations
from superellipse_tracker.tracking.pairing import cheapest_pairs

ANGLES = st.floats(-7, 7) | st.sampled_from([0, 1e-12, np.pi / 2, np.pi, -np.pi])


@given(st.integers(0, 10**6), st.integers(0, 12), st.integers(0, 12), st.floats(0, 1))
def test_pairs_are_as_many_and_as_cheap(seed, height, width, share):
    rng = np.random.default_rng(seed)
    costs, allowed = rng.normal(0, 5, (height, width)).round(seed % 3), rng.random((height, width)) < share
    ours, theirs = cheapest_pairs(costs, allowed), linear_sum_assignment(np.where(allowed, costs, 1e6))
    assert allowed[ours].all()
    assert len(set(ours[0])) == len(set(ours[1])) == len(ours[0]) == allowed[theirs].sum()
    assert costs[ours].sum() == pytest.approx(costs[theirs] @ allowed[theirs], abs=1e-6)


@given(ANGLES, ANGLES, ANGLES)
def test_rotations(yaw, pitch, roll):
    theirs, pose = (
        Rotation.from_euler("ZYX", [yaw, pitch, roll]),
        rotations.from_euler(1, 2, 3, yaw, pitch, roll),
    )
    assert abs(pose[3:] @ theirs.as_quat()) == pytest.approx(1)
    assert_allclose(rotations.matrix(pose)[:3], np.column_stack([theirs.as_matrix(), [1, 2, 3]]), atol=1e-12)
    vector = rotations.rotation_vector(theirs.as_matrix())
    assert np.linalg.norm(vector) == pytest.approx(theirs.magnitude(), abs=1e-12)
    assert_allclose(rotations.turned_by(vector), theirs.as_matrix(), atol=1e-12)


@pytest.mark.parametrize("reach", [0, 1, 3, 6])
def test_walls_are_widened_alike_across_strips(reach):
    cells = np.random.default_rng(0).random((maps.STRIP + 40, 24)) < 0.004
    wide = maps.Map("map", Pose(), 1.0, np.packbits(cells, axis=1)).widened(reach)
    expected = maximum_filter(np.pad(cells, reach), 2 * reach + 1)
    assert_array_equal(np.unpackbits(wide.walls, axis=1, count=24 + 2 * reach), expected)
