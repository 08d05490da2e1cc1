"""All the sensors that feed one tracker: their models, their rhythm and their places."""

from __future__ import annotations

from collections import defaultdict, deque
from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.config import Config
from superellipse_tracker.sensors.calibration.body import OwnBody
from superellipse_tracker.sensors.calibration.coverage import is_mostly_within
from superellipse_tracker.sensors.calibration.sensor import SensorModel

FIRST_PERIOD = 0.1  # s, until a sensor's second scan
LONGEST_VEHICLE = 4.0  # times `sensor.body_radius`
SHORTEST_PERIOD = 0.04  # s; no object does anything new in less
SURVEY_PERIOD = 0.25  # s; the scenery changes little in less, and so does a laser's view of a shape
LOOKS_KEPT = 12  # of a sensor: the parts of a sweep, or its scans in that time
SILENCE = 1.0  # s after which a sensor no longer counts


class Timing(NamedTuple):
    period: float  # s since this sensor last looked this way
    elapsed: float  # s since any sensor's last scan
    cycle: float  # s in which every sensor looks every way that it does
    is_news: bool  # whether objects may have done something since the last scan of this way that was
    updates_shapes: bool  # whether shapes, classes and what stands are looked at too
    surveys: bool  # whether the scenery is searched for objects too


class _Trace(NamedTuple):
    time: float
    period: float
    place: complex = 0j  # in the scene
    velocity: complex = 0j


class _Look(NamedTuple):
    time: float
    coverage: int
    was_news: bool
    surveyed: bool


class Rig:
    def __init__(self) -> None:
        self._models: dict[str, SensorModel] = {}
        self._traces: dict[str, _Trace] = {}
        self._looks: dict[str, deque[_Look]] = defaultdict(partial(deque, maxlen=LOOKS_KEPT))
        self._elapsed = 0.0

    def hear(self, name: str, time: float, config: Config) -> tuple[SensorModel, float]:
        """The sensor's model, and the seconds since its last scan."""
        if name not in self._models:
            self._models[name] = SensorModel(name, OwnBody(config))
        self._elapsed = max(time - max((trace.time for trace in self._traces.values()), default=time), 0)
        period = time - self._traces[name].time if name in self._traces else FIRST_PERIOD
        self._traces[name] = _Trace(time, period)
        return self._models[name], period

    def timing(self, name: str, coverage: int, is_key: bool) -> Timing:
        """Of the scan that was last heard, given the bearings that it covers. Only a key scan is a survey."""
        time, looks = self._traces[name].time, self._looks[name]
        same_way = [look for look in looks if is_mostly_within(coverage, look.coverage)]
        period = time - same_way[-1].time if same_way else max(self._traces[name].period, FIRST_PERIOD)
        is_news = not any(look.was_news and time - look.time < SHORTEST_PERIOD for look in same_way)
        was_surveyed = any(look.surveyed and time - look.time < SURVEY_PERIOD for look in same_way)
        surveys = is_key and is_news and not was_surveyed
        updates_shapes = surveys or is_news and not self._models[name].planar
        looks.append(_Look(time, coverage, is_news, surveys))
        self._traces[name] = self._traces[name]._replace(period=period)
        cycle = max([period, *(min(trace.period, SILENCE) for trace in self._live(name))])
        return Timing(period, self._elapsed, cycle, is_news, updates_shapes, surveys)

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
