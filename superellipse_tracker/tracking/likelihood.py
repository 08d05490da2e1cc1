"""The form of the one likelihood: what a hypothesis may expect of the pieces that it explains.

kernels/likelihood.hpp works it out, and docs/method.md has the equations.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from superellipse_tracker.arrays import Array

WIDER = 3.0  # times the blur of a place, after a swerve
TAIL = 2.0  # the log likelihood that is lost for each `give` by which a feature lies far outside its bounds


class Amount:
    """What adds up over pieces. The marks, from VIOLATION to SAMPLES, count samples of the silhouette."""

    SILHOUETTE = 0  # m across the line of sight
    RETURNS = 1
    EDGES = 2  # ends of clusters that beams got past
    TORSOS = 3  # clusters as slim and tall as one person
    VIOLATION = 4  # where beams have passed
    STATIC = 5  # where something has stood for a while
    BACKGROUND = 6  # where that was too large for an object
    UNMAPPED = 7  # where no scenery is known
    LINGERING = 8  # where a key scan had a return too, in a cloud
    SAMPLES = 9  # all of them
    SPECKS = 10  # clusters of a planar scan that are thinner than any leg
    COUNT = 11


class Feature:
    """Of a set of pieces."""

    EXTENTS = slice(2)  # m along the track's two axes
    DIAMETER, GIRTH = 2, 3  # m along the set's own
    TOP = 4  # m above the ground
    HOLES = 5  # m across the line of sight that beams go through
    CLUSTERS = 6  # 1, or 2 for several
    LOG_SILHOUETTE, LOG_RETURNS, EDGES, TORSOS = range(7, 11)
    WITH_A_TORSO = 11  # the diameter, if it has one; else 0
    VIOLATION = 12
    COUNT = 13


@dataclass
class Hypotheses:
    """A row for each hypothesis. The last axis has an entry for each source."""

    log_prior: Array
    outlier: Array  # the least that its features' misfit may add for one cluster: a size may be wrong
    strictness: Array  # how many times that misfit counts for several clusters
    swerve: Array  # log odds of a manoeuvre that the filter has not foreseen, which widens the blur
    halves: Array  # complex; m along and across the track, within which its returns lie
    blur: Array  # the same for the logistic error of their place
    low: Array  # of each feature
    high: Array
    give: Array
    cost: Array  # of a unit of each amount; never negative

    @classmethod
    def blank(cls, rows: int, sources: int) -> Hypotheses:
        """They are impossible, and expect nothing."""
        shape = rows, sources
        priors, sizes = np.full((3, *shape), -np.inf), np.zeros((2, *shape), complex)
        low, high, give = np.full((3, rows, Feature.COUNT, sources), np.inf)
        cost = np.zeros((rows, Amount.COUNT, sources))
        return cls(
            priors[0], priors[1], np.ones(shape), priors[2], sizes[0], sizes[1], -low, high, give, cost
        )

    def expect(
        self, rows: int | slice, feature: int | slice, give: Any, low: Any = None, high: Any = None
    ) -> None:
        self.give[rows, feature] = give
        if low is not None:
            self.low[rows, feature] = low
        if high is not None:
            self.high[rows, feature] = high


class Predictions(NamedTuple):
    """Of each track, from the sensor along the scene's axes."""

    centre: Array
    axis: Array
    velocity: Array
    gate: Array  # m from the centre, beyond which it is offered only what is linked to its pieces


class Model(NamedTuple):
    places: Predictions
    tracked: Hypotheses
    untracked: Hypotheses  # one source, which any number of things share
    log_cell: float  # of the m^2 in which a place's density is counted
    wider: float = WIDER
    tail: float = TAIL
