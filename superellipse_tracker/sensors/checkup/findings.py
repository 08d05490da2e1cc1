"""What one sensor's scans have been like, over some stretch of them."""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import dataclass, field

import numpy as np

from superellipse_tracker.config import Config
from superellipse_tracker.errors import printable
from superellipse_tracker.sensors.frames import Frames
from superellipse_tracker.tracking.world import Outcome

SAMPLES = 500  # of a scan's points


@dataclass
class Findings:
    sums: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    counts: Counter[str] = field(default_factory=Counter)  # of the scans that gave each figure
    motion: str = ""  # where that comes from

    def add(self, figures: dict[str, float], motion: str) -> None:
        for name, value in figures.items():
            self.sums[name] += value
        self.counts.update(figures.keys())
        self.motion = motion

    def mean(self, name: str) -> float:
        """NaN if no scan gave that figure, so that no comparison holds."""
        return self.sums[name] / self.counts[name] if self.counts[name] else np.nan

    @property
    def is_3d(self) -> bool:
        return self.mean("planar") < 0.5

    def values(self) -> dict[str, str]:
        """For the user."""
        kind = "3D" if self.is_3d else "planar" if self.counts["planar"] else "unknown kind"
        rate = f"{1 / self.mean('period'):.1f} Hz" if self.counts["period"] else "an unknown rate"
        returns = f"{self.mean('returns'):,.0f} a scan"
        if self.counts["in range"]:
            returns += f", {self.mean('in range'):.0%} in range"
        values = {"scans": f"{kind}, at {rate}", "returns": returns}
        if self.is_3d:
            values["ground"] = self._ground()
        speed = self.mean("speed")
        return values | {
            "motion": f"{self.motion}; " + (f"{speed:.2f} m/s on average" if speed else "at rest")
        }

    def _ground(self) -> str:
        if not self.counts["height"]:
            return "not found" if self.counts["ground"] else "not looked for"
        return f"found in {self.mean('ground'):.0%} of the scans; sensor height {self.mean('height'):.2f} m"


def figures_of(outcome: Outcome, period: float | None, config: Config) -> dict[str, float]:
    """Those that this scan can give."""
    segments, scan = outcome.segments, outcome.segments.scan
    figures = {"returns": float(len(scan.points)), "speed": abs(outcome.location.twist.velocity)}
    figures["overruled"] = float(scan.odometry and outcome.location.is_by_scans_alone)
    if segments.sensor.offset.seconds is not None:
        figures["offset"] = segments.sensor.offset.seconds
    if period:
        figures["period"] = period
    offsets = scan.points[:: 1 + len(scan.points) // SAMPLES, :2] - scan.sensor_pose[:2, 3]
    if len(ranges := np.hypot(*offsets.T)):
        figures["in range"] = (
            (ranges >= config.sensor.min_range) & (ranges <= config.sensor.max_range)
        ).mean()
        figures["usual range"] = float(np.median(ranges))
    if len(segments.rays) > 2 or scan.misses is not None:
        figures["planar"] = float(segments.planar)
    if not segments.planar and config.segmentation.remove_ground:
        figures["ground"] = float(segments.ground is not None)
    if segments.ground:
        figures["height"], figures["slope"] = segments.ground.under_the_sensor
    return figures


def motion_source(frames: Frames, config: Config) -> str:
    if not frames.fixed:
        return "from the scans alone, without odometry" if config.sensor.scan_matching else "not measured"
    odometry = f"from odometry in '{printable(frames.working)}'"
    return f"{odometry}, corrected by the scans" if config.sensor.scan_matching else f"{odometry} alone"
