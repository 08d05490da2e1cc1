"""The two passes."""

from __future__ import annotations

import pickle
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.io.player import Copier, Player
from superellipse_tracker.io.points import owners_of, points_of
from superellipse_tracker.offline.joining import joined
from superellipse_tracker.offline.lives import fitted, life_of
from superellipse_tracker.offline.notes import Notes, with_ids
from superellipse_tracker.offline.rereading import Rereading
from superellipse_tracker.offline.store import Store, scratch_database
from superellipse_tracker.result import Result
from superellipse_tracker.sensors.region import within
from superellipse_tracker.track import Track, moved
from superellipse_tracker.tracking.lifecycle import Change

REASONS = "no later returns are its own", "its first returns"  # for an end, and for a start
Progress = Callable[[Iterable[Any], str, int], Iterable[Any]]  # the items, what they are, and how many


def labelled(
    player: Player,
    copiers: Sequence[Copier] = (),
    with_returns: bool = False,
    with_points: bool = False,
    progress: Progress = lambda items, *_: items,
) -> Iterator[Result]:
    """As `Player.results`, but each from the whole bag.

    `with_returns` keeps those that were used, for pictures. `with_points` gives each result its message,
    and says of every point in that what it is on.
    """
    tracker = player.pipeline.tracker
    with scratch_database() as database:
        notes = Notes(Store(database), with_returns, with_points)
        for result in progress(player.results(), "pass 1: scans", player.count):
            assert tracker.outcome
            notes.add(result, tracker.outcome, tracker.starts)

        pieces = (notes.sightings(key) for key in progress(range(notes.keys), "pass 2: tracks", notes.keys))
        fits = filter(None, (fitted(rows, tracker.config) for rows in joined(pieces, tracker.config)))
        ids = np.zeros(notes.keys, np.int32)  # of each key
        for track_id, fit in enumerate(fits, start=1):
            ids[fit.rows["key"]] = track_id
            life = life_of(fit, track_id, notes, tracker.config)
            notes.store.put("tracks", ((moment.number, pickle.dumps(track)) for moment, track in life))

        rereading, listed = Rereading(player, copiers), set[int]()
        for number in progress(range(notes.scans), "writing", notes.scans):
            result, tracks = replace(notes.result(number, ids), config=tracker.config), _tracks(notes, number)
            if with_points:
                result = replace(result, message=rereading.message_of(result))
                result = _with_points(result, with_ids(notes.claims(number), ids), tracks)
            before, listed = listed, {track.id for track in tracks}
            changes = [Change(one, one in listed, REASONS[one in listed]) for one in sorted(before ^ listed)]
            yield replace(result, tracks=within(result.area, tracks), changes=tuple(changes))
        rereading.finish()


def _tracks(notes: Notes, number: int) -> list[Track]:
    (moment,) = notes.moments(number, number)
    tracks = without_overlaps([pickle.loads(value) for value in notes.store.get("tracks", number)])
    return moved(tracks, moment.to_output)


def without_overlaps(tracks: list[Track]) -> list[Track]:
    """What has its middle inside a larger object of a known class is its roof or its load.

    Scenery that lies over the middle of something smaller gives way to it, as it does online.
    """
    if len(tracks) < 2:
        return tracks
    x, y, yaw, length, width, known, moving = np.array(
        [(t.x, t.y, t.yaw, t.length, t.width, t.class_name != "unknown", t.moving) for t in tracks]
    ).T
    body = ((x + 1j * y)[:, None] - (x + 1j * y)) * np.exp(-1j * yaw)
    rank = np.lexsort((np.arange(len(x)), length * width, known)).argsort()
    out = np.maximum(np.abs(body.real) / length, np.abs(body.imag) / width)  # 0.5 at the rim
    parts = ((out < 0.5) & (known > 0) & (rank[:, None] < rank) & (moving[:, None] <= moving)).any(1)
    covered = (out < 0.5) & ((length * width)[:, None] < length * width) & ~parts[:, None]
    covers = covered.any(0) & (known == 0) & (moving == 0)
    return [track for track, goes in zip(tracks, parts | covers) if not goes]


def _with_points(result: Result, claims: Array, tracks: list[Track]) -> Result:
    def moving_returns() -> Array:
        points, least = points_of(claimed), result.config.tracking.min_speed
        movers = [track.id for track in tracks if track.moving or track.speed > least]
        return points.rows[np.isin(owners_of(points, tracks, claimed), movers)]

    claimed = replace(result, claims=lambda: claims)
    return replace(claimed, moving_returns=cache(moving_returns))
