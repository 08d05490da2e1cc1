"""Tracking does without SciPy, which is slow to import. What takes its place is held to it."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.ndimage import maximum_filter
from scipy.spatial.transform import Rotation

from superellipse_tracker.pose import Pose
from superellipse_tracker.sensors import maps, rotations

ANGLES = st.floats(-7, 7) | st.sampled_from([0, 1e-12, np.pi / 2, np.pi, -np.pi])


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
