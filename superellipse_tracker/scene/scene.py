"""The scene: each sensor's key scans, and one grid of what has stood still.

Its frame is the tracking frame as it was at the first scan, and stays with the ground from then on.
"""

from __future__ import annotations

from collections import defaultdict
from functools import partial

from superellipse_tracker.config import Config
from superellipse_tracker.scene.memory import Memory
from superellipse_tracker.scene.occupancy import Occupancy


class Scene:
    def __init__(self, config: Config) -> None:
        self.occupancy = Occupancy(config.sensor)
        self.memories: dict[str, Memory] = defaultdict(partial(Memory, config))  # by sensor
