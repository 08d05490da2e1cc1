"""One sensor's model. Every margin and likelihood takes its scale from here."""

from __future__ import annotations

from dataclasses import dataclass, field

from superellipse_tracker.sensors.calibration.body import OwnBody
from superellipse_tracker.sensors.calibration.noise import RangeNoise
from superellipse_tracker.sensors.calibration.shell import Shell
from superellipse_tracker.sensors.calibration.stamps import StampOffset
from superellipse_tracker.sensors.calibration.strays import Strays
from superellipse_tracker.sensors.calibration.sweep import SweepOrder
from superellipse_tracker.sensors.calibration.veils import Veiling

MEASURING_PERIOD = 1.0  # s between measurements of the beam step and the noise


@dataclass
class SensorModel:
    name: str
    body: OwnBody
    noise: RangeNoise = field(default_factory=RangeNoise)
    order: SweepOrder = field(default_factory=SweepOrder)
    offset: StampOffset = field(default_factory=StampOffset)
    strays: Strays = field(default_factory=Strays)
    shell: Shell = field(default_factory=Shell)
    veiling: Veiling = field(default_factory=Veiling)
    step: float = 0.0  # rad between beams; 0 until measured
    ring_step: float = 0.025  # the same from ring to ring
    specks: float = 0.02  # in each m^2 of a scan
    planar: bool = True
    sees_ground: bool = False  # in its last scan
    measured: float = -MEASURING_PERIOD  # s

    def is_due(self, time: float, planar: bool) -> bool:
        return time - self.measured >= MEASURING_PERIOD or planar != self.planar or not self.step
