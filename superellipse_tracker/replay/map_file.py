"""A map as map_server stores it: a YAML file and its picture."""

from __future__ import annotations

import cmath
from pathlib import Path

import numpy as np
from PIL import Image

from superellipse_tracker.errors import InputError, printable
from superellipse_tracker.pose import Pose
from superellipse_tracker.presets import read_yaml
from superellipse_tracker.sensing.region import OCCUPIED, Map


def read_map(path: Path) -> Map:
    """It lies in the frame `map`."""
    facts = read_yaml(path)
    try:
        picture, cell = path.parent / facts["image"], float(facts["resolution"])
        x, y, yaw = map(float, facts["origin"])
        threshold, negate = float(facts.get("occupied_thresh", OCCUPIED / 100)), int(facts.get("negate", 0))
        origin = Pose(complex(x, y), cmath.exp(1j * yaw))
    except (KeyError, TypeError, ValueError):
        raise InputError(f"{path} must give an image, a resolution and an origin of [x, y, yaw]") from None
    try:
        with Image.open(picture) as image:
            grey, opaque = np.moveaxis(np.asarray(image.convert("LA")), -1, 0)
    except (OSError, ValueError, Image.DecompressionBombError) as error:
        raise InputError(f"cannot read its picture: {printable(str(error))}") from None
    if facts.get("mode") == "raw":
        walls = (grey >= OCCUPIED) & (grey <= 100)
    else:
        walls = ((grey if negate else 255 - grey) >= 255 * threshold) & (opaque == 255)
    return Map("map", origin, cell, walls[::-1])
