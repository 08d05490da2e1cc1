"""What one scan showed of each track that is due."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from superellipse_tracker.arrays import Array, among, group_sums, indices
from superellipse_tracker.filters.base import Outline
from superellipse_tracker.scene.clues import Clues
from superellipse_tracker.segmentation.outlines import outlines_of
from superellipse_tracker.segmentation.segment import Segments
from superellipse_tracker.sensors.calibration.rig import Timing
from superellipse_tracker.tracking import features, legs, schedule
from superellipse_tracker.tracking.association import Assignment
from superellipse_tracker.tracking.likelihood import Amount
from superellipse_tracker.tracking.state import NOBODY, TrackState, of_owners
from superellipse_tracker.tracking.surfaces import note_surfaces

BULGE = 4.0  # times `filter.roughness`; a wall is flatter
SIZE_MEMORY = 0.85  # per scan
SHRINKING = 0.1  # per scan, of a silhouette: a smaller one may be partly hidden


class Sighting(NamedTuple):
    track: TrackState
    row: int
    outline: Outline
    is_whole: bool  # whether beams passed on both sides of it
    # These are sums over its columns.
    size: float
    returns: float
    specks: float
    violations: float  # those where beams have passed
    reach: float  # m^2; the squares of its returns' ranges

    def bulges(self, roughness: float) -> bool:
        """Whether its outline is no straight line."""
        points = self.outline.points
        chord = points.item(-1) - points.item(0)
        across = ((points - points.item(0)) * chord.conjugate()).imag.tolist()
        return max(across) - min(across) > BULGE * roughness * (abs(chord) + 1e-9)


class Sightings(NamedTuple):
    owners: Array  # each column's track row, if that is due
    each: list[Sighting]  # of the tracks that have columns, and are due

    def columns_of(self, sighting: Sighting) -> Array:
        return indices(self.owners == sighting.row)


def note_columns(
    tracks: list[TrackState],
    owners: Array,
    assignment: Assignment,
    segments: Segments,
    clues: Clues,
    timing: Timing,
) -> list[int]:
    """Notes each track's columns in it, and gives the rows that are due."""
    due, height, pieces = [], float(segments.scan.sensor_pose[2, 3]), assignment.pieces
    sums = group_sums(owners, len(tracks), owners >= 0, clues.violation > 0)
    silhouettes = group_sums(owners[pieces.column], len(tracks), pieces.amounts[:, Amount.SILHOUETTE])
    is_untimed = not (segments.planar or segments.is_timed)
    for track, margin in zip(tracks, assignment.log_ratios.tolist()):
        track.margin = margin
    for row, (track, (size, violations), (silhouette,)) in enumerate(zip(tracks, sums, silhouettes)):
        if not size:
            continue
        track.last_seen, track.hits = segments.time, track.hits + 1
        track.size, track.usual_size = int(size), max(size, SIZE_MEMORY * track.usual_size)
        if silhouette:  # it has none unless its columns were contested
            track.silhouette = max(silhouette, track.silhouette + SHRINKING * (silhouette - track.silhouette))
        if schedule.is_due(track, violations, timing) and not (is_untimed and schedule.is_seen_twice(track)):
            track.base = height
            due.append(row)
    return due


def sight_tracks(
    tracks: list[TrackState],
    due: list[int],
    owners: Array,
    segments: Segments,
    clues: Clues,
    capacity: int,
    roughness: float,
) -> Sightings:
    """Also notes in each what it showed of its gait or its height."""
    owners, columns = np.where(among(owners, due, len(tracks)), owners, NOBODY), segments.columns
    panelled = None if segments.planar else of_owners([track.traits.has_panels for track in tracks], owners)
    outlines = outlines_of(segments, owners, capacity, roughness, panelled)
    reaches = columns.returns * columns.range**2
    sums = group_sums(owners, len(tracks), columns.returns, segments.speck, clues.violation > 0, reaches)
    each = []
    for row, outline in zip(due, outlines, strict=True):
        track, is_whole = tracks[row], all(outline.open_edges)
        track.seen_whole += is_whole
        each.append(Sighting(track, row, outline, is_whole, track.size, *sums[row]))
    if due and segments.planar:
        legs.note_parts(tracks, due, segments, owners, outlines)
    elif due:
        features.note_heights(tracks, due, segments, owners, outlines)
        features.note_figures(tracks, due, segments, owners, outlines)
        note_surfaces(tracks, due, segments, owners, outlines)
    return Sightings(owners, each)
