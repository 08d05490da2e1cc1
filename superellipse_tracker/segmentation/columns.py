"""Columns: the upright slivers of obstacle that a scan shows. A planar return is one."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array, Table
from superellipse_tracker.config import SegmentationConfig
from superellipse_tracker.segmentation.rays import Rays

DEPTH = 0.6  # of a column along the beam, in cluster gaps
BODY_BAND = 0.45  # of `max_height`; what starts above this hangs over the scene
CEILING = 1.25  # of `max_height`; higher returns are ignored
IGNORED, GROUND = -1, -2  # in place of a ray's column
LAYERS = 16  # up to `max_height`; one more holds what passes it
RING_GAPS = 1.5  # between two rings, a column may be empty for this many of their gaps


@dataclass
class Columns(Table):
    """In order of bearing sector, then range."""

    point: Array  # complex, m from the sensor: the nearest return
    range: Array
    bearing: Array
    sector: Array  # which of the scan's beam steps holds it
    source: Array  # that return's index in the scan
    returns: Array  # how many it holds
    middle: Array  # z from the sensor
    spread: Array  # m from its lowest return to its highest, leaving out what hangs
    base: Array  # z of the ground, from the sensor
    height: Array  # m above the base; 0 for a planar scan

    @property
    def bottom(self) -> Array:
        """The m from the base to the lowest return."""
        return self.middle - self.spread / 2 - self.base


@dataclass
class Slicing:
    sectors: int
    depth: float  # m of a column along the beam
    floor: float  # m above the ground below which a return is ground
    ceiling: float
    hanging: float  # m above the ground from which a return cannot start a column
    thickness: float  # m of a layer of height
    gap_slope: float  # layers that `gap` grows by for each m of range
    gap: float = 2.0  # layers from one filled one to the next that leave a column unbroken
    layers: int = LAYERS


def planar_columns(rays: Rays, kept: Array, sectors: int) -> tuple[Columns, Array]:
    """A column for each ray that is `kept`; and the column of each ray."""
    point, ranges, bearing, sector, source, members = kernels.by_sector(rays, kept, sectors)
    level = np.zeros(len(point))
    return Columns(point, ranges, bearing, sector, source, np.ones(len(point), int), *[level] * 4), members


def cloud_columns(
    rays: Rays, ground: Array, floor: float, sectors: int, ring_step: float, config: SegmentationConfig
) -> tuple[Columns, Array]:
    """The columns that stand on the `ground`, which is NaN under rays that are ignored; and each ray's."""
    top, thickness = config.max_height, config.max_height / LAYERS
    depth, gap_slope = DEPTH * config.cluster_gap, RING_GAPS * ring_step / thickness
    slicing = Slicing(sectors, depth, floor, CEILING * top, BODY_BAND * top, thickness, gap_slope)
    first, sector, returns, middle, spread, height, members = kernels.gather_columns(rays, ground, slicing)
    point, base = np.empty(len(first), complex), ground.take(first).astype(float)
    point.real, point.imag = rays.x.take(first), rays.y.take(first)
    polar = rays.range.take(first).astype(float), rays.bearing.take(first).astype(float)
    levels = middle, spread, base, height
    return Columns(point, *polar, sector.astype(int), rays.source.take(first), returns, *levels), members
