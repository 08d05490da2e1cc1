"""Columns: the upright slivers of obstacle that a scan shows. A planar return is one."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from superellipse_tracker.arrays import Array, Table, run_sizes, run_starts
from superellipse_tracker.config import SegmentationConfig
from superellipse_tracker.segmentation.rays import Rays, bins_of

DEPTH = 0.6  # of a column along the beam, in cluster gaps
BODY_BAND = 0.45  # of `max_height`; what starts above this hangs over the scene
LAYERS = 16  # up to `max_height`; one more holds what passes it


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


def planar_columns(rays: Rays, sectors: int) -> tuple[Columns, Array]:
    """The columns, and the column of each ray."""
    sector = bins_of(rays.bearing, sectors)
    order = np.lexsort((rays.bearing, rays.range, sector))
    level = np.zeros(len(rays))
    columns = _columns(rays[order], sector[order], np.ones(len(rays), int), level, level, level, level)
    return columns, np.argsort(order)


def cloud_columns(
    rays: Rays, ground: Array, sectors: int, ring_step: float, config: SegmentationConfig
) -> tuple[Columns, Array]:
    """The columns that stand on the ground, and the column of each ray (-1 for none)."""
    heights = rays.z - ground
    hanging = heights > BODY_BAND * config.max_height
    sector = bins_of(rays.bearing, sectors).astype(np.int64)
    # One sort orders by sector, depth cell, low before hanging, and range; the index rides along.
    depth = (rays.range * (1024 / (DEPTH * config.cluster_gap))).astype(np.int64)
    cell = sector << 15 | depth >> 10
    keys = np.sort(((cell << 1 | hanging) << 10 | depth & 1023) << 23 | np.arange(len(rays)))
    order, starts = keys & (1 << 23) - 1, run_starts(keys >> 34)
    sizes, first = run_sizes(starts, len(rays)), order[starts]
    low = ~hanging[order]
    returns = np.add.reduceat(low, starts, dtype=int)
    middle = np.add.reduceat(rays.z[order] * low, starts, dtype=float) / np.maximum(returns, 1)

    levels = np.where(low, rays.z[order], np.nan)
    spread = np.fmax.reduceat(levels, starts) - np.fmin.reduceat(levels, starts)

    thickness = config.max_height / LAYERS
    layers = np.clip(heights[order] / thickness, 0, LAYERS).astype(np.int64)
    reach = 2 + 1.5 * ring_step * rays.range[first] / thickness
    top = _unbroken_top(np.bitwise_or.reduceat(1 << layers, starts), reach)
    height = np.maximum.reduceat(heights[order] * (layers <= np.repeat(top, sizes)), starts)

    columns = _columns(rays[first], sector[first], returns, middle, spread, ground[first], height)
    members = np.empty(len(rays), int)
    members[order] = np.repeat(np.where(returns > 0, np.cumsum(returns > 0) - 1, -1), sizes)
    return columns[returns > 0], members


def _unbroken_top(filled: Array, reach: Array) -> Array:
    """The last layer before the first gap wider than `reach`, given a bit for each filled one."""
    bridged = filled.copy()
    for shift in range(1, int(min(reach.max(), LAYERS))):
        bridged |= (filled << shift) * (reach >= shift + 1)
    lowest_run = bridged & ~(bridged + (bridged & -bridged))  # the carry clears exactly that run
    return np.frexp(filled & lowest_run)[1] - 1


def _columns(nearest: Rays, sector: Array, returns: Array, *levels: Array) -> Columns:
    point = nearest.x.astype(float) + 1j * nearest.y
    polar = nearest.range.astype(float), nearest.bearing.astype(float)
    return Columns(point, *polar, sector.astype(int), nearest.source, returns, *levels)
