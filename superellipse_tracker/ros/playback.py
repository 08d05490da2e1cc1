"""Paces a bag's player, so that every scan is tracked on a machine of any speed."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Protocol

PATIENCE = 20.0  # s for a player's answer, which can be lost


class Call(Protocol):
    def done(self) -> bool: ...


class Playback:
    """Starts a paused player, and pauses it while the tracker is behind. Others' pauses are left alone.

    `call` takes the name of one of the player's services.
    """

    def __init__(self, call: Callable[[str], Call], may_start: Callable[[], bool]) -> None:
        self._call, self._may_start = call, may_start
        self._pending: tuple[Call, float] | None = None
        self._has_started = False
        self._paused_at: float | None = time.monotonic()
        self._paused_for = 0.0

    def now(self) -> float:
        """A steady clock that stands with the player, so that a held scan still waits for its transform."""
        return (time.monotonic() if self._paused_at is None else self._paused_at) - self._paused_for

    def pace(self, waiting: int, backlog: int) -> None:
        """`waiting` scans are ready to be tracked, and up to `backlog` may be."""
        now = time.monotonic()
        if self._pending and not self._pending[0].done() and now - self._pending[1] < PATIENCE:
            return
        self._pending = None
        if not self._has_started:
            if self._may_start():
                # This answers once the player has read ahead. Resumed sooner, it would begin with a burst.
                self._has_started, self._pending = True, (self._call("play_next"), now)
        elif self._paused_at is None and waiting > backlog:
            self._paused_at, self._pending = now, (self._call("pause"), now)
        elif self._paused_at is not None and not waiting:
            self._paused_for += now - self._paused_at
            self._paused_at, self._pending = None, (self._call("resume"), now)
