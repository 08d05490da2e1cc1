"""The intersection over union of two superellipses."""

from __future__ import annotations

import numpy as np
import shapely

from superellipse_tracker.arrays import Array, pairs

VERTICES = 120  # a multiple of 8, so that a rectangle keeps its corners


def polygons(shapes: Array) -> Array:
    """(N, 6) x, y, yaw, length, width, exponent -> N polygons. Exponent inf is a rectangle."""
    x, y, yaw, length, width, exponent = shapes.T[..., None]
    circle = np.exp(2j * np.pi * np.arange(VERTICES) / VERTICES)
    smaller, larger = np.sort(np.abs(pairs(circle))).T
    unit = circle / (larger * (1 + (smaller / larger) ** exponent) ** (1 / exponent))
    body = (unit.real * length + 1j * unit.imag * width) / 2
    return shapely.polygons(pairs(body * np.exp(1j * yaw) + x + 1j * y))


def iou(truths: Array, estimates: Array) -> Array:
    """Row by row, in the layout of `polygons`."""
    first, second = polygons(truths), polygons(estimates)
    usable = shapely.is_valid(second)
    common = np.zeros(len(first))
    common[usable] = shapely.area(shapely.intersection(first[usable], second[usable]))
    return common / (shapely.area(first) + shapely.area(second) - common)
