"""Which of several sensors' scans give a result."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from itertools import takewhile

from superellipse_tracker.scan import JUMP_BACK, SECOND

PATIENCE = (SECOND // 4, 2.5)  # ns, and periods; a sensor that is silent for longer than both has stopped


class Pace:
    """All those of the first sensor named; while that is silent, those of the next. No stamp comes twice."""

    def __init__(self, names: Sequence[str]) -> None:
        self._names = names
        self._expected: dict[str, tuple[int, float]] = {}  # each one's last stamp, and how long to wait
        self._given: deque[int] = deque(maxlen=100)

    def is_due(self, name: str, stamp: int) -> bool:
        if not self._expected or stamp < max(last for last, _ in self._expected.values()) - JUMP_BACK:
            self._expected = dict.fromkeys(self._names, (stamp, PATIENCE[0]))
            self._given.clear()
        period = min(stamp - self._expected[name][0], SECOND // 2)
        self._expected[name] = stamp, max(PATIENCE[0], PATIENCE[1] * period)
        seniors = (self._expected[other] for other in takewhile(name.__ne__, self._names))
        if (
            len(self._names) > 1
            and stamp in self._given
            or any(stamp - last <= wait for last, wait in seniors)
        ):
            return False
        self._given.append(stamp)
        return True
