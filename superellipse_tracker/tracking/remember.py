"""What a scan leaves behind in the scene and in its sensor's model."""

from __future__ import annotations

import cmath

import numpy as np

from superellipse_tracker.arrays import Array, group_means, indices
from superellipse_tracker.scene.clues import SETTLING, Clues
from superellipse_tracker.scene.comparison import Comparison
from superellipse_tracker.scene.keys import KeyScan, Marks
from superellipse_tracker.scene.locating.skew import reading_log_likelihoods
from superellipse_tracker.scene.occupancy import RESTING, Occupancy
from superellipse_tracker.scene.scene import Scene
from superellipse_tracker.scene.surfels import Surfels
from superellipse_tracker.scene.views import SURE
from superellipse_tracker.segmentation.segment import Segments
from superellipse_tracker.tracking.lifecycle import TOO_LARGE
from superellipse_tracker.tracking.state import NOBODY, TrackState, of_owners

PARKED = 20.0  # s after which what has stopped is scenery; a walker never is
SETTLED_SHARE = 0.3  # share of a cluster that has settled; the rest may be the very strays that are counted


def remember(scene: Scene, tracks: list[TrackState], owners: Array, segments: Segments, clues: Clues) -> None:
    for track in tracks:
        if track.moving and not track.is_released:
            scene.occupancy.release(track.serial, track.body.centre, track.body.length + track.body.speed)
            track.is_released = True
    if any(dropped := [track.ended == TOO_LARGE for track in tracks]):
        scene.occupancy.note_background(
            segments.points[of_owners(dropped, owners) & (clues.violation == 0)], segments.time
        )


def keep_as_key(
    scene: Scene,
    tracks: list[TrackState],
    owners: Array,
    background: Array,
    comparison: Comparison,
    clues: Clues,
    surfels: Surfels,
    coverage: int,
) -> None:
    segments, memory = comparison.segments, scene.memories[comparison.segments.sensor.name]
    if not segments.planar and any(walks := [track.moving and track.traits.walks for track in tracks]):
        walkers = segments.columns.point[of_owners(walks, owners)]
        segments.sensor.body.spare(walkers * cmath.exp(-1j * segments.scan.sensor_yaw))
    moves = of_owners([track.likely_moves for track in tracks], owners)
    large = background & (owners < 0) & (clues.violation < SURE)
    scene.occupancy.clear(segments.points[(clues.violation == SURE) & ~moves], segments.time - SETTLING)
    _note_what_stands(scene.occupancy, tracks, owners, ~(moves | segments.doubtful), large, segments)
    landmarks = surfels[~(moves | (clues.violation == SURE))[surfels.column]]
    key = _key_scan(comparison, coverage, landmarks, _marks(tracks, owners, segments))
    if comparison.past and _changes_reading(segments, key, comparison.past.recent[-1]):
        memory.forget()
    else:
        memory.add(key)


def count_strays(
    tracks: list[TrackState], owners: Array, background: Array, segments: Segments, clues: Clues
) -> None:
    scenery = (
        group_means(segments.clusters, clues.settled | clues.background | background, len(owners))
        > SETTLED_SHARE
    )
    moving = of_owners([track.moving for track in tracks], owners)
    segments.sensor.strays.measure(clues.signs[scenery[segments.clusters] & ~(moving | segments.doubtful)])


def _note_what_stands(
    occupancy: Occupancy,
    tracks: list[TrackState],
    owners: Array,
    still: Array,
    large: Array,
    segments: Segments,
) -> None:
    names = [RESTING if _only_rests(track, segments.time) else track.serial for track in tracks]
    occupancy.note(
        segments.points[still], np.array([*names, NOBODY])[owners[still]], large[still], segments.time
    )


def _only_rests(track: TrackState, now: float) -> bool:
    return track.has_moved and (track.traits.walks or now - track.last_moved < PARKED)


def _marks(tracks: list[TrackState], owners: Array, segments: Segments) -> Marks:
    owned = indices((owners >= 0) & ~segments.doubtful)
    serials = np.array([track.serial for track in tracks], int)[owners[owned]]
    return Marks(segments.points[owned], segments.levels[owned], segments.columns.spread[owned], serials)


def _changes_reading(segments: Segments, key: KeyScan, earlier: KeyScan) -> bool:
    """Weighs the readings of the point times by these two scans."""
    order, times = segments.sensor.order, segments.scan.times
    used = order.reading
    if times is not None and segments.is_timed and not order.is_settled:
        found = reading_log_likelihoods(key, earlier, (times.min(), times.max()), used)
        if found is not None:
            order.weigh(found)
    return order.reading != used


def _key_scan(comparison: Comparison, coverage: int, landmarks: Surfels, marks: Marks) -> KeyScan:
    segments, location = comparison.segments, comparison.location
    return KeyScan(
        time=segments.time,
        view=comparison.view,
        coverage=coverage,
        height=float(segments.scan.sensor_pose[2, 3]),
        ground=segments.ground,
        surfels=landmarks,
        twist=segments.twist,
        marks=marks,
        slippage=location.slippage,
        slip=location.slip,
        yaw_std=location.yaw_std,
        smear=location.smear,
        turned=location.turned,
    )
