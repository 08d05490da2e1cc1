"""A cloud that shows what each point was taken for."""

from __future__ import annotations

from typing import Any

import numpy as np

from superellipse_tracker.messages.common import Make, cloud, header
from superellipse_tracker.palette import colour_of
from superellipse_tracker.result import Result
from superellipse_tracker.tracking.labels import Label

COLOURS = {
    Label.UNCONFIRMED: 0xFFFFFF,
    Label.CLUSTER: 0xB0B0B0,
    Label.BACKGROUND: 0x506880,
    Label.GROUND: 0x5C4630,
    Label.IGNORED: 0x383838,
}


def debug_cloud(make: Make, result: Result) -> Any:
    points, labels = result.returns()
    kinds, members = np.unique(labels, return_inverse=True)
    colours = [COLOURS.get(k) or int(np.rint(255 * np.array(colour_of(k))) @ [65536, 256, 1]) for k in kinds]
    columns = dict(zip("xyz", points.T.astype(np.float32)))
    columns |= {"label": labels, "rgb": np.array(colours, np.int32)[members].view(np.float32)}
    return cloud(make, header(make, result.stamp_ns, result.frame), columns)
