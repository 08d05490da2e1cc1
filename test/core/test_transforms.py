import numpy as np
import pytest

from superellipse_tracker import InputError
from superellipse_tracker.scan import SECOND
from superellipse_tracker.sensors.rotations import from_euler, matrix
from superellipse_tracker.sensors.transforms import MAX_FRAMES, NoTransformError, TransformTree


def at(x=0.0, yaw=0.0):
    return from_euler(x, 0, 0, yaw, 0, 0)


@pytest.fixture
def tree():
    return TransformTree()


def test_chains_up_and_down_the_tree(tree):
    left, right = from_euler(1, 2, 3, 0.3, 0.2, 0.1), from_euler(-1, 0, 1, 2, 0, 3)
    tree.add("base", "left", None, left)
    tree.add("/base", "/right", None, right)
    expected = np.linalg.inv(matrix(left)) @ matrix(right)
    np.testing.assert_allclose(tree.lookup("left", "right", 5), expected, atol=1e-9)


@pytest.mark.parametrize("start", [0, 1_700_000_000 * SECOND])
@pytest.mark.parametrize("time", [-0.1, 0.0, 0.25, 0.5, 0.8])
def test_interpolates_and_carries_on_a_little(tree, start, time):
    tree.add("map", "base", start + SECOND // 2, at(5e6 + 1, 3.5))
    tree.add("map", "base", start, at(5e6, 3.0))
    found = tree.lookup("map", "base", start + round(time * SECOND))
    np.testing.assert_allclose(found, matrix(at(5e6 + 2 * time, 3 + time)), rtol=0, atol=1e-6)


def test_knows_whether_a_later_transform_could_matter(tree):
    tree.add("odom", "base", SECOND, at())
    assert tree.covers("odom", "base", SECOND)
    assert not tree.covers("odom", "base", SECOND + 1)
    assert not tree.covers("odom", "lidar", SECOND)


def test_a_stale_link_is_named(tree):
    tree.add("odom", "base", SECOND, at())
    with pytest.raises(NoTransformError, match="'odom' -> 'base' is 4 s older"):
        tree.lookup("odom", "base", 5 * SECOND)


def test_a_missing_link_names_both_frames_and_the_known_ones(tree):
    tree.add("odom", "base", SECOND, at())
    with pytest.raises(NoTransformError, match="'lidar' to 'odom'; known frames: base, odom"):
        tree.lookup("odom", "lidar", SECOND)


def test_a_jump_back_forgets_dynamic_links_and_keeps_static_ones(tree):
    tree.add("base", "lidar", None, at(1))
    tree.add("map", "odom", 100 * SECOND, at(7))
    tree.add("odom", "base", 100 * SECOND, at(50))
    tree.add("odom", "base", SECOND, at(2))
    assert tree.lookup("odom", "lidar", SECOND)[0, 3] == pytest.approx(3)
    assert not tree.connected("map", "lidar")


def test_a_repeated_static_transform_replaces_the_first(tree):
    for x in (1, 1, 2):
        tree.add("base", "lidar", None, at(x))
    assert tree.lookup("base", "lidar", 0)[0, 3] == pytest.approx(2)


@pytest.mark.parametrize(
    ("parent", "child", "pose", "cause"),
    [
        ("a", "c", np.zeros(7), "quaternion of length 0"),
        ("a", "c", np.array([np.nan, 0, 0, 0, 0, 0, 1]), "not finite"),
        ("", "c", at(), "empty frame"),
        ("b", "a", at(), "loop"),
        ("a", "a", at(), "loop"),
    ],
)
def test_refuses_a_bad_transform(tree, parent, child, pose, cause):
    tree.add("a", "b", None, at())
    with pytest.raises(InputError, match=cause):
        tree.add(parent, child, None, pose)
    assert tree.frames == ["a", "b"]


def test_refuses_frames_past_the_limit(tree):
    for index in range(MAX_FRAMES):
        tree.add("root", f"frame{index}", None, at())
    with pytest.raises(InputError, match="limit"):
        tree.add("root", "one more", None, at())
