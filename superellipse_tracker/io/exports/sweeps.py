"""What the formats have no room for, and tracking an export again needs: point times, and a laser's beams."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.errors import InputError
from superellipse_tracker.io.typestore import make
from superellipse_tracker.ros.messages.common import cloud
from superellipse_tracker.ros.messages.static import LASER_FIELDS
from superellipse_tracker.sensors.kinds import is_laser

SWEEPS = "sweeps"
BEAM_FIELDS = ("ranges", *(name for name in LASER_FIELDS if name != "header"))


def keep(folder: Path, name: str, message: Any, times: Array | None) -> None:
    kept: dict[str, Any]
    if is_laser(message):
        kept = {field: getattr(message, field) for field in BEAM_FIELDS}
    elif times is not None:
        kept = {"time": times}
    else:
        return
    (folder / SWEEPS).mkdir(exist_ok=True)
    np.savez_compressed(folder / SWEEPS / f"{name}.npz", **kept)


def restored(export: Path, name: str, top: Any, columns: dict[str, Array]) -> Any:
    """The frame's message with what was kept of it. None if nothing was, or its points have since changed."""
    if not (path := export / SWEEPS / f"{name}.npz").is_file():
        return None
    try:
        with np.load(path) as kept:
            if "time" not in kept:
                fields = {name: kept[name] if kept[name].ndim else float(kept[name]) for name in BEAM_FIELDS}
                return make("sensor_msgs/LaserScan", header=top, **fields)
            times = kept["time"]
    except Exception:  # damaged bytes fail in many ways
        raise InputError(f"cannot read {path}: it is cut off or damaged") from None
    return cloud(make, top, columns | {"time": times}) if times.shape == columns["x"].shape else None
