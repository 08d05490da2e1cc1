"""A track's class: what all its views have shown, so that a poor one does not undo a good one."""

from __future__ import annotations

from collections.abc import Sequence

from superellipse_tracker.classes import CLASSES, UNKNOWN

LOYALTY = 2.0  # odds in favour of the last choice, so that it does not flicker
DOUBT = 0.01  # probability that is left to every class by the past, so that none is ruled out for good


class Belief:
    """A running geometric mean: log odds add up, but scans that repeat each other do not make it surer."""

    def __init__(self) -> None:
        self.classes: Sequence[float] = [1 / len(CLASSES)] * len(CLASSES)  # probabilities
        self.kind = UNKNOWN

    def with_view(self, classes: Sequence[float], news: float) -> tuple[Sequence[float], int]:
        """The probabilities and the class after a view that has this share of the say."""
        if news < 1:
            odds = [(old + DOUBT) ** (1 - news) * new**news for old, new in zip(self.classes, classes)]
            total = sum(odds)
            classes = [one / total for one in odds]
        most = max(classes)
        return classes, classes.index(most) if most > LOYALTY * classes[self.kind] else self.kind

    def chance_of(self, classes: Sequence[float]) -> float:
        """That what has these probabilities is of the class that the past has shown."""
        return DOUBT + sum(old * new for old, new in zip(self.classes, classes))

    def learn(self, classes: Sequence[float], news: float) -> None:
        self.classes, self.kind = self.with_view(classes, news)
