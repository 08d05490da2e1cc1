"""The bag once more, in step with the second pass, for the outputs that need each result's message."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from typing import Any

from superellipse_tracker.errors import InputError
from superellipse_tracker.io.player import Copier, Player
from superellipse_tracker.result import Result
from superellipse_tracker.sensors.transforms import stamp_of

WAITING = 100  # scans of a sensor; more than are ever held for TF, so older ones were dropped


class Rereading:
    """`copiers` are given each record, so that a new bag has the results beside their scans."""

    def __init__(self, player: Player, copiers: Sequence[Copier]) -> None:
        self._messages, self._copiers, self._topics = player.messages(again=True), copiers, player.topics
        self._waiting: dict[str, deque[tuple[Any, float]]] = {
            t.name: deque(maxlen=WAITING) for t in player.topics
        }

    def message_of(self, result: Result) -> Any:
        """Results are asked for in their order."""
        own = self._waiting[result.source]
        while own or self._read_on():
            if own:
                message, arrival = own.popleft()
                if (stamp_of(message), arrival) == (result.stamp_ns, result.arrival):
                    return message
        raise InputError("the recording has changed since the first pass")

    def finish(self) -> None:
        while self._copiers and self._read_on():
            pass

    def _read_on(self) -> bool:
        if (item := next(self._messages, None)) is None:
            return False
        record, message, arrival = item
        for copy in self._copiers:
            copy(record, message)
        if record.topic in self._topics:
            self._waiting[record.topic.name].append((message, arrival))
        return True
