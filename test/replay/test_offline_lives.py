"""Which of the first pass's movers are movers offline."""

import numpy as np
import pytest

from superellipse_tracker import Config
from superellipse_tracker.classes import UNKNOWN
from superellipse_tracker.filters.base import HALVES, ROUNDNESS, X
from superellipse_tracker.offline.lives import fitted
from superellipse_tracker.offline.notes import POINTS, SIGHTING


def sightings(half_width):
    """Of something of no class whose near side recedes at 2 m/s."""
    rows = np.zeros(20, SIGHTING)
    rows["time"] = 0.1 * np.arange(len(rows))
    rows["mean"][:, X], rows["mean"][:, HALVES] = 11 + 2 * rows["time"], (1, half_width)
    rows["mean"][:, ROUNDNESS], rows["variances"] = 0.1, 0.01
    rows["points"] = rows["mean"][:, X, None] - 1 + 1j * np.linspace(-half_width, half_width, POINTS)
    rows["hull"] = rows["points"][:, :1]
    rows["count"], rows["size"], rows["beam_step"], rows["open_edges"] = POINTS, POINTS, 0.005, True
    rows["id"], rows["moving"], rows["kind"], rows["classes"][:, UNKNOWN] = 1, True, UNKNOWN, 1
    return rows


@pytest.mark.parametrize(("half_width", "speed"), [(1, 2), (8, 0)])
def test_what_is_far_wider_than_any_vehicle_stands(half_width, speed):
    fit = fitted(sightings(half_width), Config())
    assert fit.rates(np.array([1.0]))[0, 0] == pytest.approx(speed, abs=0.1)
