"""Which columns a contour claims."""

from types import SimpleNamespace

import numpy as np
import pytest

from superellipse_tracker.classes import PERSON, ROBOT
from superellipse_tracker.filters.base import CONTOUR_SIZE, Estimates
from superellipse_tracker.tracking.gating import claims_of
from superellipse_tracker.tracking.state import Body, TrackState


@pytest.mark.parametrize(("kind", "touching"), [(PERSON, [0]), (ROBOT, [])])
def test_a_leg_that_swings_out_is_a_walkers_but_a_trunk_or_a_stool_beside_it_is_not(kind, touching):
    mover = TrackState(0, 0, 0, moving=True, kind=kind, body=Body(halves=(0.2, 0.2)))
    predicted, nothing = Estimates.blank(1), np.zeros(3, bool)
    predicted.mean[0, :CONTOUR_SIZE], predicted.covariance[:] = (0, 0, 0, 0.2, 0.2, 0.5), 0
    segments = SimpleNamespace(points=np.array([0.42, 0.42j, -0.42]), delays=np.zeros(3), planar=False)
    segments.own = segments.doubtful = segments.speck = nothing
    segments.columns = SimpleNamespace(height=np.array([0.6, 1.7, 0.6]))
    clues = SimpleNamespace(came=nothing, background=nothing, stayed=np.array([False, False, True]))
    claims = claims_of([mover], predicted, segments, clues, 0.2)
    assert claims.column[claims.touching].tolist() == touching
