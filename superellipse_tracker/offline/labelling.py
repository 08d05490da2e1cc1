"""The two passes."""

from __future__ import annotations

import math
import pickle
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from superellipse_tracker.offline.joining import joined
from superellipse_tracker.offline.lives import fitted, life_of
from superellipse_tracker.offline.notes import Notes
from superellipse_tracker.offline.store import Store, scratch_database
from superellipse_tracker.replay.player import Copier, Player
from superellipse_tracker.result import Result
from superellipse_tracker.sensing.region import within
from superellipse_tracker.track import Track, moved

Progress = Callable[[Iterable[Any], str, int], Iterable[Any]]  # the items, what they are, and how many


def labelled(
    player: Player,
    copiers: Sequence[Copier] = (),
    with_returns: bool = False,
    progress: Progress = lambda items, *_: items,
) -> Iterator[Result]:
    """As `Player.results`, but each from the whole bag."""
    tracker = player.pipeline.tracker
    with scratch_database() as database:
        notes = Notes(Store(database), with_returns)
        for result in progress(player.results(), "pass 1: scans", player.count):
            assert tracker.outcome
            notes.add(result, tracker.outcome, tracker.starts)

        pieces = (notes.sightings(key) for key in progress(range(notes.keys), "pass 2: tracks", notes.keys))
        fits = filter(None, (fitted(rows, tracker.config) for rows in joined(pieces, tracker.config)))
        for track_id, fit in enumerate(fits, start=1):
            life = life_of(fit, track_id, notes, tracker.config)
            notes.store.put("tracks", ((moment.number, pickle.dumps(track)) for moment, track in life))

        results = (_result(notes, number) for number in progress(range(notes.scans), "writing", notes.scans))
        yield from _among_copies(results, player, copiers) if copiers else results


def _result(notes: Notes, number: int) -> Result:
    result, (moment,) = notes.result(number), notes.moments(number, number)
    tracks = without_overlaps([pickle.loads(value) for value in notes.store.get("tracks", number)])
    return replace(result, tracks=within(result.area, moved(tracks, moment.to_output)))


def without_overlaps(tracks: list[Track]) -> list[Track]:
    """What lies well inside a larger object of a known class is its roof or its load.

    Scenery that lies over the middle of something smaller gives way to it, as it does online.
    """
    if len(tracks) < 2:
        return tracks
    x, y, yaw, length, width, known, moving = np.array(
        [(t.x, t.y, t.yaw, t.length, t.width, t.class_name != "unknown", t.moving) for t in tracks]
    ).T
    body = ((x + 1j * y)[:, None] - (x + 1j * y)) * np.exp(-1j * yaw)
    rank = np.lexsort((np.arange(len(x)), length * width, known)).argsort()
    inside = (np.abs(body.real) < 0.45 * length) & (np.abs(body.imag) < 0.45 * width)
    parts = (inside & (known > 0) & (rank[:, None] < rank) & (moving[:, None] <= moving)).any(1)
    covered = inside & ((length * width)[:, None] < length * width) & ~parts[:, None]
    covers = covered.any(0) & (known == 0) & (moving == 0)
    return [track for track, goes in zip(tracks, parts | covers) if not goes]


def _among_copies(results: Iterator[Result], player: Player, copiers: Sequence[Copier]) -> Iterator[Result]:
    """Reads the bag once more, so that a new bag has the results beside their scans."""
    messages, copied = player.messages(again=True), dict[str, float]()
    for result in results:
        while copied.get(result.source, -math.inf) < result.arrival and (item := next(messages, None)):
            copied[item[0].topic.name] = item[2]
            for copy in copiers:
                copy(*item[:2])
        yield result
    for record, message, _ in messages:
        for copy in copiers:
            copy(record, message)
