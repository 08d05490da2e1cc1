"""Arbitrary input gives a clear refusal or a sound result, and nothing else."""

from contextlib import suppress

import numpy as np
import pytest
from helpers import cloud, laser, plain, structured
from hypothesis import example, given
from hypothesis import strategies as st
from sanity import check_sound

from superellipse_tracker import InputError, Scan, Tracker
from superellipse_tracker.presets import load_config
from superellipse_tracker.sensors.placing import decode
from superellipse_tracker.sensors.rotations import from_euler, matrix
from superellipse_tracker.sensors.transforms import TransformTree

FLOATS = st.floats(width=32)
SIZES = st.integers(0, 20) | st.integers(0, 2**32 - 1)
FRAMES = st.sampled_from(["a", "/a", "b", "c", "d", ""])
STAMPS = st.integers(0, 30 * 10**9)
POSES = st.builds(from_euler, *[st.floats(-9, 9)] * 6)


@given(st.lists(FLOATS, max_size=30), st.dictionaries(st.sampled_from(list(vars(laser([])))[3:]), FLOATS))
def test_any_laser_scan(ranges, changes):
    with suppress(InputError):
        returns = decode(laser(ranges, **changes))
        assert np.isfinite(returns.points).all()
        assert np.isfinite(returns.misses).all()
        assert len(returns.points) + len(returns.misses) <= len(ranges)


@given(
    st.binary(min_size=96, max_size=96),
    st.dictionaries(st.sampled_from(["height", "width", "point_step", "row_step"]), SIZES, max_size=2),
    st.lists(st.tuples(st.sampled_from(["x", "y", "z", "t"]), SIZES, st.integers(0, 9)), max_size=2),
)
def test_any_cloud(data, changes, fields):
    message = cloud(structured(np.zeros((8, 3))), data=np.frombuffer(data, np.uint8), **changes)
    message.fields += [
        plain("", name=name, offset=offset, datatype=kind, count=1) for name, offset, kind in fields
    ]
    with suppress(InputError):
        returns = decode(message)
        assert np.isfinite(returns.points).all()
        assert returns.times is None or np.abs(returns.times).max() < 1


@given(
    st.lists(st.tuples(FRAMES, FRAMES, st.none() | STAMPS, POSES | st.lists(FLOATS, min_size=7, max_size=7))),
    STAMPS,
)
def test_any_transforms(transforms, when):
    tree = TransformTree()
    for parent, child, stamp, pose in transforms:
        with suppress(InputError):
            tree.add(parent, child, stamp, np.array(pose))
    for other in tree.frames:
        with suppress(InputError):
            there, back = tree.lookup("a", other, when), tree.lookup(other, "a", when)
            np.testing.assert_allclose(there @ back, np.eye(4), atol=1e-5)


def blob(rng, centre):
    """A cluster, a line, a single point many times over, or junk."""
    count, kind = rng.integers(0, 60), rng.integers(5)
    if kind == 4:
        return rng.choice([0, 1e-30, 1, -7, 1e30, np.nan, np.inf], (count, 3))
    spread = [rng.uniform(0, 1, 3), [0.2, 0.2, 0], [2, 0, 0], [0, 0, 0]][kind]
    return centre + rng.normal(0, 0.1, 3) * [1, 1, 0] + rng.normal(size=(count, 3)) * spread


@pytest.mark.parametrize("kind", ["guided", "paper"])
@given(st.integers(0, 10**6), st.sampled_from(["road", "indoor"]), st.booleans())
@example(2961, "indoor", False)
@example(4, "road", False)
@example(23, "indoor", True)
def test_any_scans(kind, seed, preset, planar):
    rng, stamp, ended, before = np.random.default_rng(seed), 0, set(), set()
    tracker = Tracker(load_config(preset).updated({"filter.kind": kind, "paper.particles": 30}))
    centres = rng.normal(0, rng.choice([0.3, 3, 15]), (3, 3)) * [1, 1, 0]
    for _ in range(8):
        stamp += int(rng.choice([1, 10**8, 9 * 10**8, 0, -(10**10)], p=[0.08, 0.75, 0.1, 0.04, 0.03]))
        points = np.concatenate([blob(rng, centre) for centre in centres])
        pose = matrix(from_euler(*rng.normal(0, rng.choice([0, 0.01, 2], p=[0.6, 0.35, 0.05]), 6)))
        times = rng.uniform(-0.1, 0.1, len(points)) if rng.random() < 0.3 else None
        tracks = tracker.step(Scan(stamp, points, pose, blob(rng, 20.0) if planar else None, times))
        ids = {track.id for track in tracks}
        assert len(ids) == len(tracks)
        assert not ids & ended
        ended, before = ended | (before - ids), ids
        for track in tracks:
            check_sound(track)
