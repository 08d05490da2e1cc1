"""Libraries that come only with an optional extra."""

from __future__ import annotations

import importlib
from typing import Any

from superellipse_tracker.errors import InputError, printable

PACKAGES = {  # as in setup.cfg
    "velodyne": "velodyne-decoder>=3.1",
    "ouster": "ouster-sdk>=1.0",
    "rerun": "rerun-sdk>=0.47",
}
NEEDS = {
    "velodyne": "Velodyne's raw packets need a decoder",
    "ouster": "Ouster's raw packets need a decoder",
    "rerun": "an .rrd file needs Rerun's library",
}


def needed(module: str, extra: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"{NEEDS[extra]} ({printable(str(error))}). Install it with "
            f"pip install '{PACKAGES[extra]}', or in the tracker's clone with pip install '.[{extra}]'"
        ) from None
