"""States and outlines for the tests of the guided filter's kernels."""

import numpy as np

from superellipse_tracker.filters.base import NO_POINTS, STATE_SIZE, Outline

STATE = np.array([1, 2, 0.3, 2.2, 0.9, 0.2, 5 * np.cos(0.3), 5 * np.sin(0.3), 0, 0, 0])
UNITS, NOTHING = np.eye(STATE_SIZE), np.zeros((STATE_SIZE, STATE_SIZE))


def gaussians(*shape):
    rng = np.random.default_rng(0)
    roots = rng.normal(0, 0.1, (*shape, STATE_SIZE, STATE_SIZE))
    return STATE + rng.normal(0, 0.03, (*shape, STATE_SIZE)), roots @ roots.swapaxes(-1, -2)


def outline_of(points, sensor, open_edges=(True, True), step=0.0, hull=NO_POINTS):
    return Outline(points, 0.0, None, sensor, step, 0.0, open_edges, hull)
