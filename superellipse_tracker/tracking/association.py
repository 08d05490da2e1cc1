"""Gives each column to at most one track: by predicted contour first, by group second."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.config import SegmentationConfig
from superellipse_tracker.filters.base import Estimates
from superellipse_tracker.scene.clues import Clues
from superellipse_tracker.segmentation.segment import Segments
from superellipse_tracker.tracking import legs, ownership
from superellipse_tracker.tracking.bids import Bid, bids_of
from superellipse_tracker.tracking.duplicates import duplicates
from superellipse_tracker.tracking.gating import Claims, claims_of
from superellipse_tracker.tracking.grouping import groups_of
from superellipse_tracker.tracking.parts import roles_of
from superellipse_tracker.tracking.recovery import recovered
from superellipse_tracker.tracking.state import TrackState, of_owners
from superellipse_tracker.tracking.taking import is_a_huddle, is_swallowed, taken

FEWEST_OF_A_GROUP = 3  # columns, for it to count as a thing within a track


@dataclass
class Assignment:
    """Of each column. For its group's flags, see `Groups`."""

    owners: Array  # its track's row, or NOBODY
    labels: Array  # its group, with each pair of free legs as one
    background: Array
    came: Array
    parted: Array
    stayed: Array


def associate(
    tracks: list[TrackState],
    predicted: Estimates,
    segments: Segments,
    clues: Clues,
    config: SegmentationConfig,
) -> Assignment:
    """Also ends the tracks that prove to be part of something else."""
    gap = config.cluster_gap
    claims = claims_of(tracks, predicted, segments, clues, gap)
    groups = groups_of(roles_of(tracks, claims, segments, clues, gap), segments, clues, config)
    labels = groups.labels
    background, came, parted = groups.background[labels], groups.came[labels], groups.parted[labels]
    stayed = groups.stayed[labels] > 0.5

    loose = segments.doubtful[claims.column]
    offers, numbers = bids_of(len(tracks), claims[~loose], groups, segments, clues)
    bids = [taken(track, own, groups, segments, config) for track, own in zip(tracks, offers)]
    for track, offered, own in zip(tracks, offers, bids):
        track.groups = len([bid for bid in own if bid.held >= FEWEST_OF_A_GROUP])
        if is_swallowed(track, offered):
            track.ended = "background"
        elif is_a_huddle(track, offered):
            track.ended = "several things"
            own.clear()
    for track in duplicates(tracks, bids):
        track.ended = "duplicate"

    owners = ownership.nearest(tracks, _upheld(tracks, bids, claims, loose, numbers), clues)
    owners = ownership.completed(tracks, owners, groups, segments, clues, gap)
    if any(len(own) > 1 for own in bids):
        owners = ownership.unsplit(tracks, owners, labels, segments, gap)
    # Legs come before a hidden track can take someone else's for its object.
    if segments.planar or gap < legs.LEG:
        free = ~(background | segments.doubtful)
        owners, labels = legs.paired(tracks, owners, labels, free, segments, clues)
    owners = recovered(tracks, owners, labels, background, segments, clues, gap)
    return Assignment(owners, labels, background, came, parted, stayed)


def _upheld(
    tracks: list[TrackState], bids: list[list[Bid]], claims: Claims, loose: Array, numbers: Array
) -> Claims:
    """Those of the bids that were taken, and the `loose` ones, which are in no group.

    Those alone are no sighting, unless of a vehicle: one ring may meet nothing but its bumper.
    """
    is_taken = np.zeros(len(numbers), bool)
    is_taken[[bid.number for own in bids for bid in own]] = True
    upheld = loose.copy()
    upheld[~loose] = is_taken[numbers]
    found = [not track.ended and (bool(own) or track.traits.has_panels) for track, own in zip(tracks, bids)]
    return claims[upheld & of_owners(found, claims.track)]
