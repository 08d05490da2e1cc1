"""What one scan showed of each track that it has columns of."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from superellipse_tracker.arrays import Array, dot, group_sums, indices
from superellipse_tracker.filters.base import Outlines
from superellipse_tracker.segmentation.outlines import outlines_of
from superellipse_tracker.segmentation.segment import Segments
from superellipse_tracker.tracking import features
from superellipse_tracker.tracking.clues import Clues
from superellipse_tracker.tracking.state import TrackState, of_owners

BULGE = 4.0  # times `filter.roughness`; a wall is flatter
SIZE_MEMORY = 0.85  # per scan


class Sighting(NamedTuple):
    track: TrackState
    row: int
    is_whole: bool  # whether beams passed on both sides of it
    bulges: bool  # whether its outline is no straight line
    # These are sums over its columns.
    size: float
    returns: float
    specks: float
    arrivals: float  # those with a sign that they came
    in_arrivals: float  # those in groups that came
    people: float  # those of one person in a huddle
    reach: float  # m^2; the squares of its returns' ranges


class Sightings(NamedTuple):
    owners: Array  # each column's track row
    rows: Array  # of the tracks that have columns
    outlines: Outlines  # of those
    each: list[Sighting]  # the same

    def columns_of(self, sighting: Sighting) -> Array:
        return indices(self.owners == sighting.row)


def sight_tracks(
    tracks: list[TrackState],
    owners: Array,
    came: Array,
    segments: Segments,
    clues: Clues,
    capacity: int,
    roughness: float,
) -> Sightings:
    """Also notes it in the tracks. `came` says which columns lie in groups that did."""
    on_wheels = [track.on_wheels for track in tracks]
    outlines = outlines_of(
        segments, owners, capacity, roughness, of_owners(on_wheels, owners) if any(on_wheels) else None
    )
    columns = segments.columns
    values = (
        columns.returns,
        segments.speck,
        clues.came > 0,
        came,
        segments.grouped,
        columns.returns * columns.range**2,
    )
    sums = group_sums(owners, len(tracks), np.ones(len(owners)), *values)
    seen = [row for row, (size, *_) in enumerate(sums) if size]
    shapes = zip(outlines.open_edges.tolist(), _bulge(outlines, roughness).tolist())
    each = [
        Sighting(tracks[row], row, all(edges), bulges, *sums[row])
        for row, (edges, bulges) in zip(seen, shapes)
    ]
    height, rows = float(segments.scan.sensor_pose[2, 3]), np.array(seen, int)
    for sighting in each:
        _note(sighting, segments.time, height)
    if each:
        (features.note_gaits if segments.planar else features.note_heights)(
            tracks, rows, segments, owners, outlines
        )
    return Sightings(owners, rows, outlines, each)


def _note(sighting: Sighting, time: float, sensors_height: float) -> None:
    track = sighting.track
    track.last_seen, track.missed, track.base = time, False, sensors_height
    track.hits += 1
    track.seen_whole += sighting.is_whole
    track.size, track.usual_size = int(sighting.size), max(sighting.size, SIZE_MEMORY * track.usual_size)
    track.in_huddle |= 2 * sighting.people > sighting.size
    track.came = 2 * sighting.in_arrivals > sighting.size


def _bulge(outlines: Outlines, roughness: float) -> Array:
    offsets = outlines.points - outlines.points[:, :1]
    chord = offsets[:, -1:]
    across = dot(offsets, 1j * chord)
    return across.max(1) - across.min(1) > BULGE * roughness * (np.abs(chord[:, 0]) + 1e-9)
