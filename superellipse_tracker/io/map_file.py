"""A map as Nav2's map_server stores and reads it: a YAML file and its picture."""

from __future__ import annotations

import cmath
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image

from superellipse_tracker.arrays import Array
from superellipse_tracker.errors import InputError, printable
from superellipse_tracker.pose import Pose
from superellipse_tracker.presets import read_yaml
from superellipse_tracker.sensors.maps import OCCUPIED, STRIP, Map

MODES = ("trinary", "scale", "raw")
FREE = 0.25  # map_server's usual `free_thresh`
WHITE = 255


class MapFile(NamedTuple):
    """What the YAML file says."""

    picture: Path
    origin: Pose
    cell: float  # m
    mode: str
    negate: bool
    free: float  # shares of black up to which a pixel is free,
    occupied: float  # and from which it is occupied

    def occupancies(self) -> Array:
        """The per cent that map_server gives each of the 256 greys, or -1 for unknown."""
        greys = np.arange(WHITE + 1)
        if self.mode == "raw":
            return np.where(greys <= 100, greys, -1)
        black = (greys if self.negate else WHITE - greys) / WHITE
        between = np.full(len(greys), -1)
        if self.mode == "scale" and self.occupied > self.free:
            between = np.rint(100 * (black - self.free) / (self.occupied - self.free))
        return np.select([black <= self.free, black >= self.occupied], [0, 100], between)


def read_map(path: Path) -> Map:
    """It lies in the frame `map`."""
    facts = read_map_file(path)
    try:
        return Map("map", facts.origin, facts.cell, _walls(facts))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (MemoryError, Image.DecompressionBombError):
        raise InputError(f"{facts.picture} is too large to read: crop it, or make it coarser") from None
    except (OSError, ValueError, SyntaxError) as error:
        cause = getattr(error, "strerror", None) or printable(str(error))
        raise InputError(f"cannot read {facts.picture}, the picture of {path}: {cause}") from None


def read_map_file(path: Path) -> MapFile:
    if path.suffix.lower() not in (".yaml", ".yml"):
        raise InputError(f"--map takes map_server's .yaml file or a topic, not {path}")
    given = read_yaml(path)
    try:
        x, y, yaw = map(float, given["origin"])
        facts = MapFile(
            picture=path.parent / given["image"],
            origin=Pose(complex(x, y), cmath.exp(1j * yaw)),
            cell=float(given["resolution"]),
            mode=str(given.get("mode", MODES[0])).lower(),
            negate=bool(int(given.get("negate", 0))),
            free=float(given.get("free_thresh", FREE)),
            occupied=float(given.get("occupied_thresh", OCCUPIED / 100)),
        )
    except (KeyError, TypeError, ValueError):
        raise InputError(
            f"{path} must give an image, a resolution and an origin of [x, y, yaw], "
            "with decimal points in its numbers"
        ) from None
    if facts.mode not in MODES:
        raise InputError(f"{path}: its mode is one of {', '.join(MODES)}; not '{printable(facts.mode)}'")
    return facts


def _walls(facts: MapFile) -> Array:
    is_wall, strips = facts.occupancies() >= OCCUPIED, []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", Image.DecompressionBombWarning)
        with Image.open(facts.picture) as image:
            for top in range(0, image.height, STRIP):
                grey, opaque = _greys(image.crop((0, top, image.width, min(top + STRIP, image.height))))
                strips.append(np.packbits(is_wall[grey] & (opaque | (facts.mode == "raw")), axis=1))
    return np.concatenate(strips)[::-1]


def _greys(image: Image.Image) -> tuple[Array, Array]:
    """Each pixel's grey from 0 to WHITE, and whether it is opaque."""
    if image.mode.startswith("I"):  # 16 bits, which `convert` would clip rather than scale
        grey = np.rint(np.asarray(image).clip(0, 65535) / 257).astype(np.uint8)
        return grey, np.ones(grey.shape, bool)
    grey, alpha = np.moveaxis(np.asarray(image.convert("LA")), -1, 0)
    return grey, alpha == WHITE
