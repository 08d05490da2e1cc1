import numpy as np
import pytest

from superellipse_tracker import superellipse

EXPONENTS = [1.2, 2.0, 5.0, 20.0]


@pytest.mark.parametrize("exponent", EXPONENTS)
def test_the_contour_satisfies_the_equation(exponent):
    points = superellipse.contour(2.5, 1.5, exponent, 50)
    assert np.abs(points.real / 2.5) ** exponent + np.abs(points.imag / 1.5) ** exponent == pytest.approx(
        1, abs=1e-6
    )


@pytest.mark.parametrize(
    ("sensor", "visible"),
    [(10, [False, True]), (10j, [True, False]), (9 + 9j, [True, True]), (10 + 1.9j, [False, True])],
)
def test_an_extent_is_visible_from_beside_it(sensor, visible):
    assert list(superellipse.visible_extents(np.array(complex(sensor)), np.array([2.5, 1.5]), 0.5)) == visible
