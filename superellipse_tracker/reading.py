"""`read_scans`, which leads from any recording to the Python API."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path

from superellipse_tracker.config import Config
from superellipse_tracker.scan import Scan


def read_scans(
    path: str | Path,
    topic: str | Sequence[str] = (),
    *,
    frame: str = "",
    start: float | None = None,
    end: float | None = None,
    static_transforms: Sequence[Sequence[str | float]] = (),
    config: Config | None = None,
    rate: float | None = None,
    poses: str | Path | None = None,
    points: str | None = None,
    floats: int | None = None,
) -> Iterator[Scan]:
    """The scans of a bag, a capture or a folder of frames, placed by its TF, and read as they are asked for.

    The arguments are the options of `track`. Of `config`, the frames and `sensor.*` count. What cannot be
    read at all raises `InputError`; the rest is said to the logger "superellipse_tracker".
    """
    # The readers come from pip, and the node's machine need not have them.
    from superellipse_tracker.io.frames.timeline import FrameOptions
    from superellipse_tracker.io.mounts import checked_mounts
    from superellipse_tracker.io.scans import opened_scans
    from superellipse_tracker.io.window import Window

    config = (config or Config()).updated({"frame": frame} if frame else {})
    options = FrameOptions(rate, None if poses is None else Path(poses), floats, points).checked()
    topics, mounts = [topic] if isinstance(topic, str) else list(topic), checked_mounts(static_transforms)
    return opened_scans(Path(path), topics, config, mounts, options, Window(start, end))
