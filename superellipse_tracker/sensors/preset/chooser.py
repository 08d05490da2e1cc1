"""Holds the first scans back until they have chosen the preset. A preset that was named is only checked."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Mapping

from superellipse_tracker.config import Config
from superellipse_tracker.scan import SECOND, SHORT_RANGE
from superellipse_tracker.sensors.intake import Intake, Taken, Warn
from superellipse_tracker.sensors.preset.verdict import plain_verdict, verdict_on
from superellipse_tracker.sensors.preset.view import limit_of, view_of

STRETCH = SECOND // 2  # of stamps; every pattern has covered its view by then
MOST_SCANS = 60
PATIENCE = 1.0  # s after the first scan, for a sensor that stops before that
CATCHING_UP = 0.25  # of a scan with each that is tracked


class PresetChooser:
    """Stands between the intake and the tracker.

    Attributes:
        candidates: The configurations by their preset, until one is chosen.
        name: Of the preset that runs; empty until one is chosen.
        arrears: How many scans the tracker may still be behind for having waited.
    """

    def __init__(
        self,
        intake: Intake,
        candidates: Mapping[str, Config],
        adopt: Callable[[Config], None],
        warn: Warn,
        inform: Callable[[str], None],
    ) -> None:
        self.candidates, self.arrears = dict(candidates) if len(candidates) > 1 else {}, 0.0
        self._intake, self._adopt, self._warn, self._inform = intake, adopt, warn, inform
        self._first: list[Taken] = []  # that are yet to be judged
        self._released: deque[Taken] = deque()
        self._since, self._is_settled, self._is_blind = 0.0, False, False
        self.name = next(iter(candidates)) if len(candidates) == 1 else ""
        if self.name:
            inform(f"preset: '{self.name}', as given")

    @property
    def holds_scans(self) -> bool:
        """That are ready to be tracked."""
        return bool(self._released)

    @property
    def is_waiting(self) -> bool:
        """Whether it holds scans back."""
        return bool(self.candidates and self._first)

    def take(self, now: float) -> Taken | None:
        """As `Intake.take`."""
        while not (self._released or self._is_settled):
            if taken := self._intake.take(now):
                self._since = self._since if self._first else now
                self._first.append(taken)
                is_held = bool(self.candidates)
                if self._has_enough():
                    self._judge()
                if not is_held:
                    return taken
            elif self._first and now >= self._since + PATIENCE:
                self._judge()
            else:
                return None
        self.arrears = max(self.arrears - CATCHING_UP, 0)
        return self._released.popleft() if self._released else self._intake.take(now)

    def _has_enough(self) -> bool:
        """Lasers of short range need not be waited for, whatever they see."""
        stamps, heard = [t.scan.stamp_ns for t in self._first], {t.scan.source for t in self._first}
        if len(heard) == len(self._intake.channels) and limit_of(self._first) <= SHORT_RANGE:
            return True
        return len(stamps) >= MOST_SCANS or max(stamps) - min(stamps) >= STRETCH

    def _judge(self) -> None:
        """Scans that show nothing are tracked alike by any preset, and leave the choice to the next."""
        first, self._first = self._first, []
        if self.candidates:
            self._released.extend(first)
            self.arrears = len(first)
        view = view_of(first)
        if math.isnan(view.reach) and not plain_verdict(view):
            if self.candidates and not self._is_blind:
                self._inform(f"preset: '{next(iter(self.candidates))}' for as long as the scans show nothing")
            self._is_blind = True
            return
        self._is_settled = True
        if self.candidates:
            self.name, reason = verdict_on(view, [taken.scan for taken in first], self.candidates["road"])
            config, self.candidates = self.candidates[self.name], {}
            self._inform(f"preset: '{self.name}', since {reason}")
            self._adopt(config)
        elif (plain := plain_verdict(view)) and plain.preset != self._intake.config.filter.sizes:
            self._warn("advice on preset", f"{plain.reason}: try the '{plain.preset}' preset, or 'auto'")
