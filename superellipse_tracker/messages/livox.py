"""Livox's CustomMsg, read from its bytes as a PointCloud2. An object for each point would be too slow."""

from __future__ import annotations

import struct
from typing import Any

import numpy as np

from superellipse_tracker.errors import InputError
from superellipse_tracker.messages.common import Make, cloud, header
from superellipse_tracker.scan import SECOND

FIELDS = {"offset_time": "u4", "x": "f4", "y": "f4", "z": "f4"}  # then three bytes: reflectivity, tag, line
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
        columns = {
            name: np.ndarray(count, order + kind, body, at + 4 + 4 * i * (count > 0), POINT_SIZE + cdr)
            for i, (name, kind) in enumerate(FIELDS.items())
        }
    except (struct.error, TypeError, ValueError):
        raise InputError("a Livox CustomMsg is cut off or damaged") from None
    top = header(make, seconds * SECOND + nanoseconds, frame)
    return cloud(make, top, {name: column.astype(FIELDS[name]) for name, column in columns.items()})
