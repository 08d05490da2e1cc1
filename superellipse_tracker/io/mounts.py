"""Links that the user gives, where a recording lacks them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.errors import InputError, printable
from superellipse_tracker.sensors.rotations import from_euler

Mount = tuple[str, str, Array]  # parent, child, pose


def checked_mounts(given: Iterable[Sequence[str | float]]) -> list[Mount]:
    """Each is a parent, a child, x, y, z, yaw, pitch and roll."""
    mounts = []
    for link in given:
        try:
            parent, child, x, y, z, yaw, pitch, roll = link
            numbers = np.asarray_chkfinite([float(value) for value in (x, y, z, yaw, pitch, roll)])
        except (TypeError, ValueError):
            text = " ".join(map(str, link)) if isinstance(link, (list, tuple)) else str(link)
            raise InputError(
                f"a static transform needs six numbers after its two frames, not '{printable(text)}'"
            ) from None
        mounts.append((str(parent), str(child), from_euler(*numbers)))
    return mounts
