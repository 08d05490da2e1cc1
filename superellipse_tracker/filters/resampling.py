"""Weights, kept in logs, and resampling. Particles lie along the last axis."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.arrays import Array


def log_sum(log_weights: Array) -> Array:
    peak = log_weights.max(axis=-1)
    return peak + np.log(np.exp(log_weights - peak[..., None]).sum(axis=-1))


def normalised(log_weights: Array) -> Array:
    return log_weights - log_sum(log_weights)[..., None]


def systematic(weights: Array, rng: np.random.Generator) -> Array:
    """Parents for a new generation, from one comb of evenly spaced draws per row. (T, N)."""
    rows, count = weights.shape
    edges = np.cumsum(weights, axis=1)
    passed = np.ceil(edges / edges[:, -1:] * count - rng.random((rows, 1))).astype(int)
    children = np.diff(passed, axis=1, prepend=0)
    return np.repeat(np.tile(np.arange(count), rows), children.ravel()).reshape(rows, count)
