"""Livox's CustomMsg, read from its bytes as a PointCloud2. An object for each point would be too slow."""

from __future__ import annotations

import struct
from typing import Any

import numpy as np

from superellipse_tracker.errors import InputError
from superellipse_tracker.ros.messages.common import Make, cloud, header
from superellipse_tracker.scan import SECOND

# Each field's offset and type in the message, and its type in the cloud. The drivers' own clouds also
# give the reflectivity as `intensity`.
FIELDS = {
    "offset_time": (0, "u4", "u4"),
    "x": (4, "f4", "f4"),
    "y": (8, "f4", "f4"),
    "z": (12, "f4", "f4"),
    "intensity": (16, "u1", "f4"),
    "tag": (17, "u1", "u1"),
    "line": (18, "u1", "u1"),
}
POINT_SIZE = 19  # bytes; CDR pads each point but the last to 20


def livox_cloud(make: Make, data: bytes, encoding: str = "cdr") -> Any:
    """Both drivers stamp the header with the time base, from which `offset_time` counts in ns."""
    cdr = encoding == "cdr"
    order = ">" if cdr and data[1:2] == b"\0" else "<"
    body = memoryview(data)[4:]  # past CDR's encapsulation, or ROS 1's sequence number
    try:
        seconds, nanoseconds, length = struct.unpack_from(order + "iII", body)
        frame, at = bytes(body[12 : 12 + length]).rstrip(b"\0").decode(), 12 + length
        at += -at % 8 * cdr + 16  # time base, point count, Lidar id, three spare bytes
        (count,) = struct.unpack_from(order + "I", body, at)
        columns = {}
        for name, (offset, sent, kept) in FIELDS.items():
            start = at + 4 + (offset if count else 0)
            columns[name] = np.ndarray(count, order + sent, body, start, POINT_SIZE + cdr).astype(kept)
    except (struct.error, TypeError, ValueError):
        raise InputError("a Livox CustomMsg is cut off or damaged") from None
    top = header(make, seconds * SECOND + nanoseconds, frame)
    return cloud(make, top, columns)
