"""Keeps each sensor's findings, and warns of what is implausible in them."""

from __future__ import annotations

from superellipse_tracker.config import Config
from superellipse_tracker.errors import printable
from superellipse_tracker.scan import SECOND
from superellipse_tracker.sensors.checkup.doubts import doubts_about
from superellipse_tracker.sensors.checkup.findings import Findings, figures_of, motion_source
from superellipse_tracker.sensors.frames import Frames
from superellipse_tracker.sensors.intake import Warn
from superellipse_tracker.tracking.world import Outcome

STRETCH = 2 * SECOND  # of scans that are judged together


class Watch:
    """Of one sensor."""

    def __init__(self, name: str, warn: Warn) -> None:
        self._name, self._warn = printable(name), warn
        self.overall, self._open = Findings(), Findings()
        self._since: int | None = None  # the first stamp of the open stretch
        self.latest: Findings | None = None  # of the last whole stretch
        self.doubts: list[str] = []  # about that

    def add(self, outcome: Outcome, period: float | None, frames: Frames, config: Config) -> None:
        stamp, figures = outcome.segments.scan.stamp_ns, figures_of(outcome, period, config)
        source = motion_source(frames, config)
        for findings in (self.overall, self._open):
            findings.add(figures, source)
        if self._since is None or stamp < self._since:
            self._since = stamp
        elif stamp - self._since >= STRETCH:
            self.latest, self._open, self._since = self._open, Findings(), stamp
            self._judge(self.latest, config)

    def finish(self, config: Config) -> list[str]:
        """At the end of a recording, however short: what was found in all of it."""
        if not self.overall.counts:
            return []
        self._judge(self.overall, config)
        return self.lines(self.overall)

    def lines(self, findings: Findings) -> list[str]:
        title = f"found on {self._name}:" if self._name else "found:"
        return [title, *(f"  {name}: {text}" for name, text in findings.values().items())]

    def _judge(self, findings: Findings, config: Config) -> None:
        doubts, where = doubts_about(findings, config), f" on {self._name}" if self._name else ""
        self.doubts = [f"{self._name}: {text}" if where else text for text in doubts.values()]
        for cause, text in zip(doubts, self.doubts):
            self._warn(f"advice on the {cause}{where}", text)
