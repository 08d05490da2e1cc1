"""What the options of `track` and `batch` mean, checked."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path

from superellipse_tracker.config import Config
from superellipse_tracker.io.frames.timeline import FrameOptions
from superellipse_tracker.io.mounts import Mount, checked_mounts
from superellipse_tracker.io.window import Window
from superellipse_tracker.presets import load_candidates, parse_assignments


def candidates_of(arguments: Namespace) -> dict[str, Config]:
    """See `load_candidates`."""
    more = {"region.map_topic": None if map_file_of(arguments) else arguments.map, "frame": arguments.frame}
    values = parse_assignments(arguments.param) | {name: value for name, value in more.items() if value}
    return load_candidates(arguments.preset, arguments.params_file, values)


def frame_options_of(arguments: Namespace) -> FrameOptions:
    return FrameOptions(arguments.rate, arguments.poses, arguments.floats, arguments.points).checked()


def window_of(arguments: Namespace) -> Window:
    return Window(arguments.start, arguments.end)


def map_file_of(arguments: Namespace) -> Path | None:
    """`--map` names a file if it has a dot, since no topic does."""
    return Path(arguments.map) if "." in (arguments.map or "") else None


def mounts_of(arguments: Namespace) -> list[Mount]:
    return checked_mounts(arguments.static_transform)
