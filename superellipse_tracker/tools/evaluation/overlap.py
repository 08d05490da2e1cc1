"""The intersection over union of two superellipses."""

from __future__ import annotations

import numpy as np
from shapely.geometry import Polygon  # by calls that Ubuntu 22.04's shapely 1.8 has too

from superellipse_tracker.arrays import Array, pairs
from superellipse_tracker.tools.evaluation.recording import SHAPE
from superellipse_tracker.tools.evaluation.tables import Rows

VERTICES = 120  # a multiple of 8, so that a rectangle keeps its corners


def shapes_of(rows: Rows) -> Array:
    return np.column_stack([rows[name] for name in SHAPE])


def polygons(shapes: Array) -> list[Polygon]:
    """(N, 6) x, y, yaw, length, width, exponent -> N polygons. Exponent inf is a rectangle."""
    x, y, yaw, length, width, exponent = shapes.T[..., None]
    circle = np.exp(2j * np.pi * np.arange(VERTICES) / VERTICES)
    smaller, larger = np.sort(np.abs(pairs(circle))).T
    unit = circle / (larger * (1 + (smaller / larger) ** exponent) ** (1 / exponent))
    body = (unit.real * length + 1j * unit.imag * width) / 2
    return [Polygon(ring) for ring in pairs(body * np.exp(1j * yaw) + x + 1j * y)]


def iou(truths: Array, estimates: Array) -> Array:
    """Row by row, in the layout of `polygons`."""
    overlaps = []
    for first, second in zip(polygons(truths), polygons(estimates)):
        common = first.intersection(second).area if second.is_valid else 0.0
        overlaps.append(common / (first.area + second.area - common))
    return np.array(overlaps)


def label_iou(truth: Rows, tracks: Rows) -> Array:
    """A label that is a box is compared with the track's box."""
    exponent = np.where(np.isinf(truth["exponent"]), np.inf, tracks["exponent"])
    return iou(shapes_of(truth), shapes_of(tracks | {"exponent": exponent}))
