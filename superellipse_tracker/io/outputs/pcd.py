"""The header of a binary PCD file whose fields are floats of one size."""

from __future__ import annotations

from collections.abc import Sequence


def pcd_header(fields: Sequence[str], size: int, count: int) -> bytes:
    each = {"SIZE": size, "TYPE": "F", "COUNT": 1}
    lines = [
        "VERSION 0.7",
        f"FIELDS {' '.join(fields)}",
        *(key + f" {value}" * len(fields) for key, value in each.items()),
    ]
    lines += [f"WIDTH {count}", "HEIGHT 1", "VIEWPOINT 0 0 0 1 0 0 0", f"POINTS {count}", "DATA binary", ""]
    return "\n".join(lines).encode()
