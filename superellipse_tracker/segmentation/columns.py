"""Columns: the upright slivers of obstacle that a scan shows. A planar return is one."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array, Table
from superellipse_tracker.config import SegmentationConfig
from superellipse_tracker.segmentation.rays import Rays, bins_of

DEPTH = 0.6  # of a column along the beam, in cluster gaps
BODY_BAND = 0.45  # of `max_height`; what starts above this hangs over the scene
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


@dataclass
class Slicing:
    sectors: int
    depth: float  # m of a column along the beam
    hanging: float  # m above the ground from which a return cannot start a column
    thickness: float  # m of a layer of height
    gap_slope: float  # layers that `gap` grows by for each m of range
    gap: float = 2.0  # layers from one filled one to the next that leave a column unbroken
    layers: int = LAYERS


def planar_columns(rays: Rays, sectors: int) -> tuple[Columns, Array]:
    """The columns, and the column of each ray."""
    sector = bins_of(rays.bearing, sectors)
    order = np.lexsort((rays.bearing, rays.range, sector))
    level, members = np.zeros(len(rays)), np.empty_like(order)
    members[order] = np.arange(len(rays))
    return _columns(rays, order, sector[order], np.ones(len(rays), int), level, level, level, level), members


def cloud_columns(
    rays: Rays, ground: Array, sectors: int, ring_step: float, config: SegmentationConfig
) -> tuple[Columns, Array]:
    """The columns that stand on the ground, and the column of each ray (-1 for none)."""
    thickness = config.max_height / LAYERS
    depth, hanging = DEPTH * config.cluster_gap, BODY_BAND * config.max_height
    slicing = Slicing(sectors, depth, hanging, thickness, RING_GAPS * ring_step / thickness)
    first, sector, returns, middle, spread, height, members = kernels.gather_columns(rays, ground, slicing)
    return _columns(
        rays, first, sector, returns, middle, spread, ground[first].astype(float), height
    ), members


def _columns(rays: Rays, nearest: Array, sector: Array, returns: Array, *levels: Array) -> Columns:
    point, polar = np.empty(len(nearest), complex), np.empty((2, len(nearest)))
    point.real, point.imag = rays.x.take(nearest), rays.y.take(nearest)
    polar[0], polar[1] = rays.range.take(nearest), rays.bearing.take(nearest)
    return Columns(point, polar[0], polar[1], sector.astype(int), rays.source.take(nearest), returns, *levels)
