"""A recording's scans, without tracking them."""

from __future__ import annotations

import logging
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from weakref import finalize

import numpy as np

from superellipse_tracker.arrays import transformed
from superellipse_tracker.config import Config
from superellipse_tracker.errors import InputError
from superellipse_tracker.io.bags.bag import Bag
from superellipse_tracker.io.frames.timeline import FrameOptions
from superellipse_tracker.io.mounts import Mount
from superellipse_tracker.io.player import Player
from superellipse_tracker.io.window import Window
from superellipse_tracker.scan import Scan
from superellipse_tracker.sensors.intake import Taken

LOG = logging.getLogger("superellipse_tracker")


def opened_scans(
    path: Path,
    topics: Sequence[str],
    config: Config,
    mounts: Sequence[Mount],
    options: FrameOptions,
    window: Window,
) -> Iterator[Scan]:
    """Opens the recording at once. It is closed with its last scan, or when the iterator is dropped."""
    said: set[str] = set()

    def warn(cause: str, text: str) -> None:
        if cause not in said:
            said.add(cause)
            LOG.warning(text)

    with ExitStack() as opening:
        bag = opening.enter_context(Bag(path, warn, options, LOG.info))
        player = Player(bag, {config.filter.sizes: config}, topics, mounts, warn, LOG.info, window)
        closing = opening.pop_all()

    def scans() -> Iterator[Scan]:
        with closing:
            taken = None
            for taken in player.placed():
                yield _in_output_frame(taken) if config.frame or not taken.frames.fixed else taken.scan
            if taken is None:
                raise InputError(f"no scan of {path} could be placed ({player.drops})")

    finalize(iterator := scans(), closing.close)
    return iterator


def _in_output_frame(taken: Taken) -> Scan:
    scan, placement = taken.scan, taken.placement
    if taken.frames.output == taken.frames.working:
        return scan
    return replace(
        scan,
        points=transformed(scan.points, placement),
        sensor_pose=placement @ scan.sensor_pose,
        misses=None if scan.misses is None else transformed(scan.misses, placement),
        twist=None if scan.twist is None else np.ravel(scan.twist.reshape(2, 3) @ placement[:3, :3].T),
        odometry=False,
    )
