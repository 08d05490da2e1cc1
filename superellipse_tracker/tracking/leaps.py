"""A moving track does not leap. Its contour grows over a few scans, and on another object it ends."""

from __future__ import annotations

import numpy as np

from superellipse_tracker.filters.base import HALVES, Estimates, X, Y
from superellipse_tracker.sensors.calibration.rig import SILENCE
from superellipse_tracker.tracking.report import ELONGATED
from superellipse_tracker.tracking.state import Body, TrackState

STEP = 0.7  # m by which returns may move within one object, as from a walker's one leg to the other
EASING = 0.9  # of the furthest that a centre may move


class Trails:
    """Where the moving tracks were at each sensor's last scan, since results may be given at any one's."""

    def __init__(self) -> None:
        self._last: dict[str, tuple[float, dict[int, Body]]] = {}  # the time, and the bodies by id

    def follow(self, tracks: list[TrackState], now: Estimates, time: float) -> None:
        """Ends the tracks that have leapt to another object. Eases the growth of the others, in `now` too."""
        for then, bodies in self._last.values():
            for row, track in enumerate(tracks if abs(time - then) < SILENCE else []):
                before = bodies.get(track.id)
                if before and not track.ended and _has_leapt(before, track.body, time - then):
                    _show(track, _eased(before, track.body, time - then), now, row)
                    if _has_leapt(before, track.body, time - then):
                        track.ended = "leapt"

    def note(self, sensor: str, tracks: list[TrackState], time: float) -> None:
        self._last[sensor] = time, {track.id: track.body for track in tracks if track.moving and track.id}


def _has_leapt(before: Body, now: Body, elapsed: float) -> bool:
    """Whether its centre has left its old contour further behind than its speed could take it."""
    return abs(now.centre - before.centre) > _reach(before) + max(before.speed, now.speed) * abs(elapsed)


def _eased(old: Body, new: Body, elapsed: float) -> Body:
    """What passed for a cyclist may prove to be the front of a lorry.

    If the new contour holds the old one's place, it is reached in steps, between which the sides that both
    share stay where they are.
    """
    expected = old.centre + old.velocity * elapsed
    if new.outside(expected) >= STEP:
        return new
    back, turn = expected - new.centre, new.along(old.axis)
    withheld = 1 - EASING * _reach(old) / abs(back)
    along, across = old.halves if abs(turn.real) > abs(turn.imag) else old.halves[::-1]
    halves = complex(*new.halves) + withheld * (complex(along, across) - complex(*new.halves))
    return new._replace(centre=new.centre + withheld * back, halves=(halves.real, halves.imag))


def _show(track: TrackState, body: Body, now: Estimates, row: int) -> None:
    """What is withheld of its place is published as doubt."""
    shift = np.array([(body.centre - track.body.centre).real, (body.centre - track.body.centre).imag])
    now.mean[row, [X, Y]] += shift
    now.mean[row, HALVES] = body.halves
    now.covariance[row, :2, :2] += np.outer(shift, shift)
    track.body = body._replace(place_variance=body.place_variance + float(shift @ shift))


def _reach(before: Body) -> float:
    """Half the length and a step. The length of a round object may be either extent."""
    return (before.width if before.length < ELONGATED * before.width else before.length) / 2 + STEP
