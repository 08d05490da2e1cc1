"""All the sensors that feed one tracker: their models, their rhythm and their places."""

from __future__ import annotations

from itertools import combinations
from typing import NamedTuple

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.calibration.body import OwnBody
from superellipse_tracker.calibration.sensor import SensorModel
from superellipse_tracker.config import Config

FIRST_PERIOD = 0.1  # s, until a sensor's second scan
LONGEST_VEHICLE = 4.0  # times `sensor.body_radius`
SILENCE = 1.0  # s after which a sensor no longer counts


class Timing(NamedTuple):
    period: float  # s since this sensor's last scan
    elapsed: float  # s since any sensor's
    cycle: float  # s in which every sensor has a turn


class _Trace(NamedTuple):
    time: float
    period: float
    place: complex = 0j  # in the scene
    velocity: complex = 0j


class Rig:
    def __init__(self) -> None:
        self._models: dict[str, SensorModel] = {}
        self._traces: dict[str, _Trace] = {}

    def hear(self, name: str, time: float, config: Config) -> tuple[SensorModel, Timing]:
        if name not in self._models:
            self._models[name] = SensorModel(name, OwnBody(config))
        elapsed = max(time - max((trace.time for trace in self._traces.values()), default=time), 0)
        period = time - self._traces[name].time if name in self._traces else FIRST_PERIOD
        self._traces[name] = _Trace(time, period)
        cycle = max([period, *(min(trace.period, SILENCE) for trace in self._live(name))])
        return self._models[name], Timing(period, elapsed, cycle)

    def place(self, name: str, place: complex, velocity: complex) -> None:
        self._traces[name] = self._traces[name]._replace(place=place, velocity=velocity)

    def others(self, name: str) -> Array:
        """Where the other sensors are at the time of this one's last scan."""
        time = self._traces[name].time
        return np.array([trace.place + trace.velocity * (time - trace.time) for trace in self._live(name)])

    def carries(self, name: str, points: Array, radius: float) -> Array:
        """Whether each point lies between two sensors that travel close together, and so on their vehicle."""
        if len(self._traces) < 2:
            return np.zeros(len(points), bool)
        own, others = self._traces[name], self.others(name)
        mates = others[np.abs(others - own.place) < LONGEST_VEHICLE * radius]
        if not len(mates) or abs(own.velocity) < radius / 10:
            return np.zeros(len(points), bool)
        starts, ends = np.array(list(combinations([own.place, *mates], 2))).T[..., None]
        along = np.clip(((points - starts) / (ends - starts + 1e-9)).real, 0, 1)
        return (np.abs(points - starts - along * (ends - starts)) < 0.6 * radius).any(0)

    def _live(self, but: str) -> list[_Trace]:
        time = self._traces[but].time
        return [trace for name, trace in self._traces.items() if name != but and time - trace.time < SILENCE]
