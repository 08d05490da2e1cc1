"""What the options of `track` and `batch` mean, checked."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path

import numpy as np

from superellipse_tracker.config import Config
from superellipse_tracker.errors import InputError, printable
from superellipse_tracker.presets import load_candidates, parse_assignments
from superellipse_tracker.replay.frames.timeline import FrameOptions
from superellipse_tracker.replay.player import Mount
from superellipse_tracker.sensing.rotations import from_euler

RATES = (0.01, 10_000.0)  # Hz
FLOATS = (3, 64)


def candidates_of(arguments: Namespace) -> dict[str, Config]:
    """See `load_candidates`."""
    more = {"region.map_topic": None if map_file_of(arguments) else arguments.map, "frame": arguments.frame}
    values = parse_assignments(arguments.param) | {name: value for name, value in more.items() if value}
    return load_candidates(arguments.preset, arguments.params_file, values)


def frame_options_of(arguments: Namespace) -> FrameOptions:
    for name, (least, most) in (("rate", RATES), ("floats", FLOATS)):
        if (value := getattr(arguments, name)) is not None and not least <= value <= most:
            raise InputError(f"--{name} must be from {least:g} to {most:g}, not {value:g}")
    return FrameOptions(arguments.rate, arguments.poses, arguments.floats, arguments.points)


def map_file_of(arguments: Namespace) -> Path | None:
    """`--map` names a file if it has a dot, since no topic does."""
    return Path(arguments.map) if "." in (arguments.map or "") else None


def mounts_of(arguments: Namespace) -> list[Mount]:
    mounts = []
    for parent, child, *texts in arguments.static_transform:
        try:
            numbers = np.asarray_chkfinite([float(text) for text in texts])
        except ValueError:
            given = printable(" ".join(texts))
            raise InputError(
                f"--static-transform needs six numbers after the frames, not '{given}'"
            ) from None
        mounts.append((parent, child, from_euler(*numbers)))
    return mounts
