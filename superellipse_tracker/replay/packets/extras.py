"""The decoders are optional extras."""

from __future__ import annotations

import importlib
from typing import Any

from superellipse_tracker.errors import InputError, printable

PACKAGES = {"velodyne": "velodyne-decoder>=3.1", "ouster": "ouster-sdk>=1.0"}  # as in setup.cfg


def needed(module: str, extra: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"{extra.title()}'s raw packets need a decoder ({printable(str(error))}). Install it with "
            f"pip install '{PACKAGES[extra]}', or in the tracker's clone with pip install '.[{extra}]'"
        ) from None
