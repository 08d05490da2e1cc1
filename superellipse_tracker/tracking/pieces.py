"""A scan cut into pieces, each too small to be of two objects; and the links between neighbours."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array, group_maxima
from superellipse_tracker.segmentation.people import STRIDE, upright
from superellipse_tracker.segmentation.rays import TURN
from superellipse_tracker.segmentation.segment import Segments
from superellipse_tracker.segmentation.specks import SPECK
from superellipse_tracker.tracking.likelihood import Amount

CORNERS = np.exp(2j * np.pi * np.arange(8) / 8)
FINE = 0.35  # cluster gaps, besides the beams' spacing, within which returns are of one surface
SAMPLE = 1 / 3  # cluster gaps of silhouette over which returns err together: the one tempering
TOUCHING, SAME_CLUSTER = 3.0, 1.0  # log ratios for one source: of pieces with no gap, and within a cluster
APART = 0.2  # m between clusters that cost a log ratio of 1


class Reach(NamedTuple):
    least: float  # m
    slope: float  # m more for each m of range


class Fan(NamedTuple):
    """Some columns."""

    point: Array
    range: Array
    sector: Array


class Links(NamedTuple):
    ends: Array  # (L, 2) pieces
    weight: Array  # the log ratio for both having one source


class Pieces(NamedTuple):
    corners: Array  # (P, 8) the outermost returns, from the sensor along the scene's axes
    delays: Array  # (P, 8) s from the scan's time to each
    amounts: Array  # (P, Amount.COUNT)
    top: Array  # m above the ground; 0 in a planar scan
    cluster: Array
    column: Array  # one of each piece
    first: Array  # the same, among the columns that were cut
    of_columns: Array  # the piece of each column that was cut
    links: Links


def pieces_of(
    segments: Segments, used: Array, kinds: Array, marks: tuple[Array, ...], old: Array, gap: float
) -> Pieces:
    """Of the columns `used`. A piece is of one of their `kinds`. For `marks`, see `Amount`.

    What is thin is a speck if beams pass on both sides, or if it is `old`. Else it may be a half-hidden leg.
    """
    columns, sectors = segments.columns, round(TURN / segments.step)
    fan = Fan(columns.point[used], columns.range[used], columns.sector[used])
    piece, widths = kernels.cut(fan, sectors, kinds, Reach(FINE * gap, 1.5 * segments.step))
    corners = kernels.outermost(segments.points[used], piece, CORNERS)
    outermost, count, clusters = used[corners], len(corners), segments.clusters[used]

    amounts = np.zeros((Amount.COUNT, len(used)))
    amounts[Amount.SILHOUETTE] = width = segments.step * fan.range * widths
    amounts[Amount.RETURNS], amounts[Amount.EDGES] = columns.returns[used], _edges(segments, used)
    amounts[Amount.VIOLATION : Amount.SPECKS] = marks
    amounts[Amount.VIOLATION : Amount.SPECKS] *= np.minimum(width / (SAMPLE * gap), 1)
    sizes = np.bincount(clusters)[clusters]
    is_alone = np.bincount(clusters, amounts[Amount.EDGES], 1)[clusters] == 2
    if segments.planar:
        amounts[Amount.SPECKS] = ((is_alone & (sizes <= SPECK) | old) & (sizes * width < FINE * gap)) / sizes
    else:
        is_torso = segments.grouped[used] | is_alone & upright(columns, used, clusters)[clusters]
        amounts[Amount.TORSOS] = is_torso / sizes
        # A column behind another of its kind adds nothing.
        amounts[Amount.SILHOUETTE, 1:] *= (kinds[1:] != kinds[:-1]) | (fan.sector[1:] != fan.sector[:-1])

    return Pieces(
        segments.points[outermost] - segments.pose.origin,
        segments.delays[outermost],
        kernels.group_sums(piece, amounts, count),
        group_maxima(piece, columns.height[used], count),
        segments.clusters[outermost[:, 0]],
        outermost[:, 0],
        corners[:, 0],
        piece,
        _links(segments, fan, piece, clusters, (marks[0] > 0) & (not segments.planar), gap),
    )


def _edges(segments: Segments, used: Array) -> Array:
    clusters = np.full(len(segments.clusters), -1)
    clusters[used] = segments.clusters[used]
    return kernels.open_edges(segments.skyline, clusters, not segments.planar)[used]


def _links(segments: Segments, fan: Fan, piece: Array, clusters: Array, violates: Array, gap: float) -> Links:
    """Only the shortest links that span a cluster bind it, so a cut costs the same for any pieces."""
    step = segments.step
    reach = Reach(max(gap, STRIDE if segments.planar else STRIDE / 2), 3 * step)
    ends = kernels.links(fan, round(TURN / step), piece, clusters, reach)
    a, b = ends.T
    apart = np.maximum(np.abs(fan.point[a] - fan.point[b]) - 1.5 * step * fan.range[a], 0)
    same = clusters[a] == clusters[b]
    weight = np.where(same, TOUCHING * np.exp(-apart / (FINE * gap)) + SAME_CLUSTER, -apart / APART)
    weight[same & (violates[a] != violates[b])] = 0  # what comes to a thing that stands touches it too
    return Links(piece[ends], weight)
