"""Most of a cloud is as it was: walls, and what stands undisturbed. Only the rest needs to be weighed."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from superellipse_tracker import kernels
from superellipse_tracker.arrays import Array, among, group_maxima, indices
from superellipse_tracker.config import Config
from superellipse_tracker.scene.clues import Clues
from superellipse_tracker.segmentation.segment import Segments
from superellipse_tracker.tracking import schedule
from superellipse_tracker.tracking.state import NOBODY, TrackState

SCENERY = -2  # in place of a track's row
WITHIN_REACH = 4.0  # cluster gaps from a contour
NEARLY_ALL = 0.8  # of a cluster's columns; the rest are mirrors, and noise


class Contest(NamedTuple):
    columns: Array
    rows: Array  # of the tracks
    sources: Array  # of all other columns: a track's row, SCENERY, or NOBODY for the doubtful


def far_from_movers(tracks: list[TrackState], means: Array, segments: Segments, config: Config) -> Array:
    movers = means[[track.may_move for track in tracks]]
    reach = WITHIN_REACH * config.segmentation.cluster_gap
    return kernels.nearest_contours(movers, reach, segments.points, segments.delays) < 0


def contested(
    tracks: list[TrackState], nearest: Array, segments: Segments, clues: Clues, surveys: bool
) -> Contest:
    """`nearest` is the track on whose contour each column lies. A survey leaves out background alone."""
    if segments.planar:
        return Contest(indices(~segments.doubtful), np.arange(len(tracks)), np.full(len(nearest), NOBODY))
    clusters, nearest = segments.clusters, np.where(segments.doubtful, -1, nearest)
    count, known = clusters.max(initial=0) + 1, clues.background | clues.static & (not surveys)
    flags = np.array([clusters >= 0, nearest >= 0, clues.violation > 0, known], float)
    size, on_tracks, violations, mapped = kernels.group_sums(clusters, flags, count).T
    owner = np.maximum(group_maxima(clusters, nearest, count), -1).astype(int)
    is_plain = (violations == 0) & np.where(owner < 0, 2 * mapped > size, on_tracks > NEARLY_ALL * size)
    is_plain[clusters[(nearest >= 0) & (nearest != owner[clusters])]] = False

    is_undisturbed = among(np.arange(len(tracks)), owner, len(tracks)) & (not surveys)
    is_undisturbed[nearest[~is_plain[clusters] & (nearest >= 0)]] = False
    dormant = [calm and schedule.is_dormant(track) for track, calm in zip(tracks, is_undisturbed.tolist())]
    is_left = np.array([*dormant, True])  # the last is for the clusters on no track
    sources = np.where(is_plain & is_left[owner], np.where(owner < 0, SCENERY, owner), NOBODY)[clusters]
    sources[segments.doubtful] = NOBODY
    return Contest(indices((sources == NOBODY) & ~segments.doubtful), indices(~is_left), sources)
