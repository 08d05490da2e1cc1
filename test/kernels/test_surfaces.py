"""Drawing an object's returns, and laying them on older ones."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from superellipse_tracker import kernels
from superellipse_tracker.filters.surface import OVERLAY, Guess

CENTRE = 5e5 + 20j
STILL = Guess(CENTRE, 0j, 0.1, 0.0, 0.2**2)


def returns_on(faces, seed, shift=0j, turn=0.0, velocity=0j):
    """Each face is upright, from one place to another. What has a `velocity` is swept over 50 ms."""
    rng = np.random.default_rng(seed)
    (starts, ends), along = np.array(faces)[rng.integers(len(faces), size=256)].T, rng.random(256)
    delays = (along - 0.5) * 0.05 * bool(velocity)
    places = CENTRE + shift + np.exp(1j * turn) * (starts + along * (ends - starts)) + velocity * delays
    returns = np.column_stack([places.real, places.imag, rng.uniform(0.3, 1.4, 256), delays])
    return returns + rng.normal(0, 0.005, returns.shape) * [1, 1, 1, 0]


SIDE, BACK = (-2 - 0.9j, 2 - 0.9j), (-2 - 0.9j, -2 + 0.9j)


@pytest.mark.parametrize("velocity", [0j, 20 + 0j])
def test_a_corner_shows_shift_and_turn(velocity):
    shift = 0.1 * velocity + 0.2 - 0.1j
    old, new = returns_on([SIDE, BACK], 0), returns_on([SIDE, BACK], 1, shift, 0.03, velocity)
    guess = STILL._replace(velocity=velocity)
    change, information, share, both = kernels.match_surfaces(old, new, guess, OVERLAY)
    assert_allclose(change, [shift.real, shift.imag, 0.03], atol=0.01)
    assert share > 0.8 and np.linalg.eigvalsh(information).min() > 1 / 0.05**2
    assert_allclose(both[: OVERLAY.fresh, 0], (new[:, 0] - velocity.real * new[:, 3])[: OVERLAY.fresh])
    assert_allclose(
        both[OVERLAY.fresh :], returns_on([SIDE, BACK], 0, shift, 0.03)[: -OVERLAY.fresh], atol=0.03
    )


def test_a_flat_side_does_not_show_how_far_it_has_slid():
    change, information, *_ = kernels.match_surfaces(
        returns_on([SIDE], 0), returns_on([SIDE], 1, 0.1j), STILL, OVERLAY
    )
    assert change[1] == pytest.approx(0.1, abs=0.005)
    assert information[0, 0] < 1 and 1 / 0.03**2 < information[1, 1] < 1 / OVERLAY.finest**2


def test_another_object_does_not_fit():
    other = returns_on([(-1 + 3j, 1 + 2j)], 1)
    assert kernels.match_surfaces(returns_on([SIDE, BACK], 0), other, STILL, OVERLAY)[2] < 0.1


def test_each_owner_gets_its_own_rays_whatever_their_order(calls):
    rays, members, owners, count, _ = calls["sampled"][0]
    chosen, ends = kernels.sampled(rays, members, owners, count, 40)
    theirs = np.where(members >= 0, owners[members], -1)
    sizes = np.minimum(np.bincount(theirs + 1, None, count + 1)[1:], 40)
    assert (ends.tolist(), len(set(chosen))) == (sizes.cumsum().tolist(), len(chosen))
    assert theirs[chosen].tolist() == np.repeat(np.arange(count), sizes).tolist()
    backwards = replace(rays, **{name: values[::-1] for name, values in vars(rays).items()})
    again, _ = kernels.sampled(backwards, members[::-1], owners, count, 40)
    assert_allclose(backwards.z[again], rays.z[chosen])
