"""A sensor's own clock, set by the recorder's."""

from __future__ import annotations

from superellipse_tracker.scan import SECOND

DRIFT = 2e-4  # the most by which two quartz clocks part
RESET = SECOND // 2  # no packet is under way for longer, so the sensor's clock has been set anew


class SensorClock:
    """The sensor's clock is even, but may count from power-on. The recorder's is TF's, but packets come late.

    The packet that came soonest tells the offset best.
    """

    def __init__(self) -> None:
        self._offset: int | None = None
        self._latest = 0

    def stamp(self, sensor: int, recorder: int) -> int:
        """Of one moment, given by both in ns."""
        lag = recorder - sensor
        if self._offset is None or abs(lag - self._offset) > RESET:
            self._offset = lag
        self._offset = min(lag, self._offset + round(DRIFT * abs(sensor - self._latest)))
        self._latest = sensor
        return sensor + self._offset
