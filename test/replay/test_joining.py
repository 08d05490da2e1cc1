"""Which of the first pass's tracks are one object."""

import numpy as np
import pytest

from superellipse_tracker import Config
from superellipse_tracker.classes import PERSON
from superellipse_tracker.filters.base import HALVES, VX, X
from superellipse_tracker.offline.joining import joined
from superellipse_tracker.offline.notes import SIGHTING


def walker(start, end):
    times = np.arange(start, end, 0.1)
    rows = np.zeros(len(times), SIGHTING)
    rows["time"], rows["moving"], rows["classes"][:, PERSON] = times, True, 1
    rows["mean"][:, X], rows["mean"][:, VX], rows["mean"][:, HALVES] = 1.3 * times, 1.3, 0.25
    return rows


@pytest.mark.parametrize(("seen_for", "objects"), [(3.0, 1), (0.35, 2)])
def test_a_long_gap_is_bridged_after_a_long_sighting_but_not_after_a_glimpse(seen_for, objects):
    assert len(list(joined([walker(4 - seen_for, 4), walker(8, 10)], Config()))) == objects
