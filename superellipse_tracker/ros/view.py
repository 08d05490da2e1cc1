"""What RViz is to show, and its layout for that. Free of rclpy, since the launch file uses it."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import yaml

from superellipse_tracker.palette import DISTANCE, REACH
from superellipse_tracker.pipeline import Pipeline

KEYS = ("frame", "sensor frame", "preset", "TF topic", "static TF topic")  # in /diagnostics
UNCHOSEN = "not yet chosen"


class View(NamedTuple):
    frame: str  # of the results
    sensor: str  # the frame to follow; empty until a scan has been placed
    preset: str
    tf: str = "/tf"
    tf_static: str = "/tf_static"

    @classmethod
    def of(cls, pipeline: Pipeline) -> View:
        intake = pipeline.intake
        preset = pipeline.presets.name or UNCHOSEN
        sensor = next((channel.frame for channel in intake.channels.values() if channel.frame), "")
        return cls(intake.frames.output, sensor, preset, *intake.tf_sources.values())

    @classmethod
    def from_values(cls, values: Mapping[str, str]) -> View:
        return cls(*(values[key] for key in KEYS))

    def values(self) -> dict[str, str]:
        return dict(zip(KEYS, self))

    @property
    def remappings(self) -> list[tuple[str, str]]:
        return [("/tf", self.tf), ("/tf_static", self.tf_static)]

    def write_layout(self, template: Path, target: Path, reliable: bool, planar: bool) -> None:
        """`reliable` says that the Lidar's publishers are so: by best effort, RViz loses dense clouds."""
        layout = yaml.safe_load(template.read_text())
        manager = layout["Visualization Manager"]
        manager["Global Options"]["Fixed Frame"] = self.frame
        distance = DISTANCE * REACH.get(self.preset, REACH["road"])
        manager["Views"]["Current"] |= {"Target Frame": self.sensor, "Distance": distance}
        for display in (display for display in manager["Displays"] if display["Name"] == "Debug cloud"):
            display["Size (Pixels)"] = 4 if planar else 3 if self.preset == "indoor" else 2
        for topic in (display["Topic"] for display in manager["Displays"] if reliable and "Topic" in display):
            topic["Reliability Policy"] = "Reliable"
        target.write_text(yaml.safe_dump(layout, sort_keys=False))
