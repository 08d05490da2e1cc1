"""rclpy's message classes, by name."""

from __future__ import annotations

import array
import importlib
from functools import cache
from typing import Any

import numpy as np


@cache
def message_class(kind: str) -> Any:
    package, *_, name = kind.split("/")
    return getattr(importlib.import_module(f"{package}.msg"), name)


def is_installed(kind: str) -> bool:
    try:
        return bool(message_class(kind))
    except (ImportError, AttributeError):
        return False


def make(kind: str, /, **fields: Any) -> Any:
    if "data" in fields or "ranges" in fields:  # rclpy checks any other sequence item by item
        name = "data" if "data" in fields else "ranges"
        values: np.ndarray = fields[name]
        fields[name] = array.array(values.dtype.char, values.tobytes())
    return message_class(kind)(**fields)
