"""The part of a recording between `--start` and `--end`."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from superellipse_tracker.errors import InputError
from superellipse_tracker.io.bags.base import Record
from superellipse_tracker.scan import JUMP_BACK, SECOND
from superellipse_tracker.sensors.transforms import HISTORY

LEAD_OUT = 5 * SECOND  # of recording after the last scan: the longest `sensor.tf_wait`
ROUNDING = 1e-6  # s; a stamp that is this near to a bound lies within it


class ScanClock:
    """Seconds from the first scan, by the stamps. Where those jump back, the time of recording counts."""

    def __init__(self) -> None:
        self._first: tuple[int, int] | None = None  # its stamp, and when it was recorded
        self._sensors: dict[str, tuple[int, int]] = {}  # each one's stamp at second 0, and its last

    def seconds(self, record: Record, stamp: int) -> float:
        self._first = first = self._first or (stamp, record.time)
        origin, last = self._sensors.get(record.topic.name, (first[0], first[0]))
        if stamp < last - JUMP_BACK:
            origin = stamp - (record.time - first[1])
        self._sensors[record.topic.name] = origin, stamp
        return (stamp - origin) / SECOND


@dataclass(frozen=True)
class Window:
    start: float | None = None
    end: float | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is not None and not 0 <= value < math.inf:
                raise InputError(f"{name} is in seconds from the first scan, so it cannot be {value:g}")
        if self.end is not None and self.end < (self.start or 0):
            raise InputError(f"the end, {self.end:g} s, lies before the start, {self.start:g} s")

    @property
    def is_whole(self) -> bool:
        return not self.start and self.end is None

    def cut(
        self,
        records: Iterable[Record],
        stamp_of: Callable[[Record], int | None],
        lasts: Callable[[Record], bool],
    ) -> Iterator[tuple[Record, float]]:
        """The scans within it, each with its seconds, and the other records that those need.

        `stamp_of` is None for all but a scan, and raises for a damaged one. A record that `lasts` holds
        however early it came.
        """
        clock, last_end = ScanClock(), math.inf if self.end is None else self.end + ROUNDING
        lasting: dict[tuple[str, bytes], Record] = {}
        recent: deque[Record] = deque()
        has_begun, seconds, latest, past_since = not self.start, 0.0, 0.0, None
        for record in records:
            if past_since is not None and record.time - past_since > LEAD_OUT:
                break
            try:
                stamp = stamp_of(record)
            except InputError:
                if has_begun and past_since is None:
                    yield record, seconds
                continue
            if stamp is not None:
                latest = max(latest, seconds := clock.seconds(record, stamp))
                past_since = (
                    (record.time if past_since is None else past_since) if seconds > last_end else None
                )
                if self.start and seconds < self.start - ROUNDING or seconds > last_end:
                    continue
                if not has_begun:  # as if just recorded, so that a copy does not begin with a wait
                    has_begun = True
                    yield from ((r._replace(time=record.time), seconds) for r in (*lasting.values(), *recent))
            if has_begun:
                yield record, seconds
            elif lasts(record):
                lasting.pop((record.topic.name, record.data), None)
                lasting[record.topic.name, record.data] = record
            else:
                recent.append(record)
                while record.time - recent[0].time > HISTORY:
                    recent.popleft()
        if not has_begun:
            if latest < (self.start or 0):
                raise InputError(f"the start, {self.start:g} s, lies after the last scan, at {latest:g} s")
            raise InputError(f"no scan lies between {self.start:g} s and {self.end:g} s")
