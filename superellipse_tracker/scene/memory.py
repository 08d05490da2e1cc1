"""One sensor's long memory of where its beams passed: key scans that thin out with their age."""

from __future__ import annotations

from superellipse_tracker.config import Config
from superellipse_tracker.scene.keys import RECENT, KeyScan, Past
from superellipse_tracker.sensors.calibration.coverage import is_mostly_within, overlap

SPACING = 0.18  # s between key scans of the same bearings
THINNING = 3.2  # a key goes when the next older is at most this many times as old as the next newer
LONGEST = 300.0  # s; what has been hidden for longer may be anything by now
WORST_SLIP = 1.0  # cluster gaps of doubt about the way since a key, at which it parts nothing any more
MOST_KEYS = 48  # enough for a sweep in quarters


class Memory:
    """Free space is kept for each sensor apart: what one laser passes over, a lower one may hit."""

    def __init__(self, config: Config) -> None:
        self._keys: list[KeyScan] = []  # the newest first
        self._pasts: dict[tuple[KeyScan, ...], Past] = {}
        self._longest_gap = config.tracking.hidden_time
        self._worst_slip = WORST_SLIP * config.segmentation.cluster_gap

    def past(self, time: float, planar: bool, coverage: int) -> Past | None:
        """The keys that have bearings in common with a new scan."""
        if self._keys and (
            self._keys[0].view.planar != planar or time - self._keys[0].time > self._longest_gap
        ):
            self.forget()
        keys = tuple(key for key in self._keys if overlap(coverage, key.coverage))
        if keys and keys not in self._pasts:
            self._pasts[keys] = Past(list(keys))
        return self._pasts.get(keys)

    def wants(self, time: float, coverage: int) -> bool:
        """Whether a scan shows what no fresh key does."""
        fresh = 0
        for key in self._keys:
            if time - key.time < SPACING:
                fresh |= key.coverage
        return not is_mostly_within(coverage, fresh)

    def add(self, new: KeyScan) -> None:
        self._keys = [new, *(key for key in self._keys if self._is_trusted(key, new))][:MOST_KEYS]
        for key in self._keys[1:-1]:
            if self._is_needless(key, new.time):
                self._keys.remove(key)
        self._pasts = {}

    def forget(self) -> None:
        self._keys, self._pasts = [], {}

    def _is_trusted(self, key: KeyScan, new: KeyScan) -> bool:
        age = new.time - key.time
        return age < RECENT or age < LONGEST and new.slip - key.slip < self._worst_slip

    def _is_needless(self, key: KeyScan, now: float) -> bool:
        """Whether others of about its age, on both sides of it, cover the same."""
        ages = [now - other.time for other in self._keys if is_mostly_within(key.coverage, other.coverage)]
        place = ages.index(now - key.time)
        if not 0 < place < len(ages) - 1:
            return False
        return ages[place + 1] + SPACING <= THINNING * (ages[place - 1] + SPACING)
