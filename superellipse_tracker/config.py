"""Every parameter's default, unit, range and meaning, once. The defaults are the `road` preset."""

from __future__ import annotations

import difflib
import math
import numbers
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from superellipse_tracker.errors import InputError, printable

Value = bool | int | float | str


@dataclass(frozen=True)
class Spec:
    """What one parameter means and may be."""

    default: Value
    meaning: str
    unit: str = ""
    limits: tuple[float, float] | None = None
    choices: tuple[str, ...] = ()

    @property
    def allowed(self) -> str:
        if self.limits:
            return f"{self.limits[0]:g} to {self.limits[1]:g} {self.unit}".strip()
        if isinstance(self.default, bool):
            return "true or false"
        return " or ".join(self.choices) or "text"

    def check(self, name: str, value: object) -> Value:
        """The value in the parameter's own type; an integer serves for a float."""
        if self.limits:
            if isinstance(value, numbers.Real) and not isinstance(value, bool):
                number: Any = value
                if self.limits[0] <= number <= self.limits[1]:
                    if isinstance(self.default, float):
                        return float(number)
                    if number == int(number):
                        return int(number)
        elif isinstance(value, type(self.default)) and (not self.choices or value in self.choices):
            return value
        kind = "a whole number from " if type(self.default) is int else ""
        raise InputError(f"{name} must be {kind}{self.allowed}, not {printable(repr(value))}")


def _parameter(default: Value, meaning: str, *more: Any, **named: Any) -> Any:
    return field(default=default, metadata={"spec": Spec(default, meaning, *more, **named)})


@dataclass(frozen=True)
class SensorConfig:
    min_range: float = _parameter(0.3, "Nearer returns are ignored.", "m", (0, 50))
    max_range: float = _parameter(70.0, "Nothing further away is tracked.", "m", (1, 300))
    body_radius: float = _parameter(
        2.6,
        "In 3D, what is this near and flat, or keeps its place, is the sensor's own vehicle.",
        "m",
        (0, 20),
    )
    drift: float = _parameter(
        0.3, "How far odometry may err in a second, where scans cannot correct it.", "m", (0.02, 2)
    )
    use_point_times: bool = _parameter(
        True, "Undo motion within a sweep, as far as the scans show it to be there."
    )
    scan_matching: bool = _parameter(True, "Find the sensor's motion from its scans, starting from TF's.")
    tf_wait: float = _parameter(0.5, "How long a scan waits for its transform.", "s", (0, 5))


@dataclass(frozen=True)
class SegmentationConfig:
    remove_ground: bool = _parameter(True, "Find the ground in 3D clouds and leave it out.")
    ground_clearance: float = _parameter(0.25, "Returns this near the ground are ground.", "m", (0.02, 1))
    max_height: float = _parameter(
        4.3, "Higher returns are ignored, and what reaches them is background.", "m", (0.2, 8)
    )
    cluster_gap: float = _parameter(
        0.5, "Points this near each other join; the gap grows with range.", "m", (0.02, 3)
    )
    max_length: float = _parameter(14.0, "Longer clusters are background until they move.", "m", (0.1, 50))
    max_width: float = _parameter(3.8, "The same for width.", "m", (0.1, 20))

    @property
    def box(self) -> tuple[float, float, float]:
        return self.max_length, self.max_width, self.max_height


@dataclass(frozen=True)
class FilterConfig:
    kind: str = _parameter("guided", "The filter of each track.", choices=("guided", "paper"))
    learn_exponent: bool = _parameter(True, "Learn each contour's exponent (guided filter).")
    exponent: float = _parameter(5.0, "The exponent where it is not learnt.", "", (1.1, 25))
    sizes: str = _parameter(
        "road", "The usual objects, whose sizes fill in unseen sides.", choices=("road", "indoor")
    )
    acceleration: float = _parameter(2.0, "A brisk acceleration.", "m/s^2", (0.05, 50))
    roughness: float = _parameter(
        0.05, "First guess of how far returns lie from a contour; then learnt.", "m", (0.002, 1)
    )
    particles: int = _parameter(4, "The most particles of a track (guided filter).", "", (2, 256))
    seed: int = _parameter(0, "The same scans and seed give the same tracks.", "", (0, 2**31 - 1))


@dataclass(frozen=True)
class TrackingConfig:
    max_speed: float = _parameter(
        40.0, "The fastest object expected; a faster one is found later.", "m/s", (0.1, 150)
    )
    min_speed: float = _parameter(0.5, "Slower objects are not `moving`.", "m/s", (0, 10))
    coast_time: float = _parameter(0.5, "How long a track outlives its object in open view.", "s", (0.05, 10))
    hidden_time: float = _parameter(3.0, "The same, behind something nearer.", "s", (0.05, 30))
    horizon: float = _parameter(2.0, "How far ahead paths are predicted.", "s", (0.25, 10))
    publish_still: bool = _parameter(True, "Also give the tracks that are not `moving`.")


@dataclass(frozen=True)
class RegionConfig:
    map_topic: str = _parameter("", "An OccupancyGrid: no track starts on its walls.")
    polygon: str = _parameter("", "Corners as 'x y, x y, x y': no track is reported outside them.")
    polygon_topic: str = _parameter("", "A PolygonStamped, which takes the place of `region.polygon`.")
    frame: str = _parameter("", "Of `region.polygon`. Empty: the tracking frame.")


@dataclass(frozen=True)
class PaperConfig:
    particles: int = _parameter(1000, "Particles per track (N).", "", (10, 20_000))
    learn_exponent: bool = _parameter(False, "Learn the exponent; else use `filter.exponent`.")
    scale: float = _parameter(
        1.0, "Object size relative to the paper's car; scales its lengths.", "", (0.02, 10)
    )
    acceleration_std: float = _parameter(2.0, "Acceleration noise.", "m/s^2", (0.01, 50))
    yaw_std: float = _parameter(math.pi / 36, "Yaw noise per 0.1 s.", "rad", (0.001, 1))
    contour_std: float = _parameter(0.3, "Noise of the implicit measurement.", "", (0.01, 10))


@dataclass(frozen=True)
class Config:
    """All of the tracker's parameters. Change them by name with `updated`."""

    frame: str = _parameter("", "The tracking frame. Empty: odom, else map, else the sensor's.")
    sensor_frame: str = _parameter(
        "", "The Lidar's own frame, for clouds given in another one; with commas for several."
    )
    sensor: SensorConfig = SensorConfig()
    segmentation: SegmentationConfig = SegmentationConfig()
    filter: FilterConfig = FilterConfig()
    tracking: TrackingConfig = TrackingConfig()
    region: RegionConfig = RegionConfig()
    paper: PaperConfig = PaperConfig()

    def __post_init__(self) -> None:
        for name, value in self.values().items():
            SPECS[name].check(name, value)
        if self.sensor.min_range >= self.sensor.max_range:
            raise InputError("sensor.min_range must be less than sensor.max_range")

    def values(self) -> dict[str, Value]:
        """Every parameter by its dotted name."""
        return {name: value for name, value, _ in _walk(self)}

    def updated(self, values: Mapping[str, object]) -> Config:
        """A copy with some parameters changed, such as {"filter.kind": "paper"}."""
        changes: dict[str, Any] = {}
        for name, given in values.items():
            if name not in SPECS:
                raise InputError(unknown_parameter(name))
            value = SPECS[name].check(name, given)
            group, _, leaf = name.partition(".")
            if leaf:
                changes[group] = replace(changes.get(group, getattr(self, group)), **{leaf: value})
            else:
                changes[name] = value
        return replace(self, **changes)


def _walk(group: Any, prefix: str = "") -> list[tuple[str, Value, Spec]]:
    found = []
    for item in fields(group):
        if "spec" in item.metadata:
            found.append((prefix + item.name, getattr(group, item.name), item.metadata["spec"]))
        else:
            found += _walk(getattr(group, item.name), f"{item.name}.")
    return found


SPECS = {name: spec for name, _, spec in _walk(Config)}


def unknown_parameter(name: str) -> str:
    """Says that there is no such parameter, and which one is nearest."""
    same_leaf = [known for known in SPECS if known.endswith(f".{name}")]
    nearest = (same_leaf or difflib.get_close_matches(name[:100], SPECS, 1, 0.0))[0]
    return f"unknown parameter '{printable(name)}'; the nearest is '{nearest}'"
