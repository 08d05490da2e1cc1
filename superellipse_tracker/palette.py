"""How tracks look, alike in viewers and in pictures."""

from __future__ import annotations

import colorsys
from collections.abc import Sequence

import numpy as np

from superellipse_tracker.arrays import Array
from superellipse_tracker.track import Track
from superellipse_tracker.tracking.labels import Label

Colour = tuple[float, float, float]
GREY: Colour = (0.58, 0.58, 0.58)
ARROW_TIME = 0.5  # s of travel that a velocity arrow shows
HUES = 21
HUE_STRIDE = 8  # near the golden section of HUES, so that ids close together look far apart
LUMA, LEAST_LUMA = (0.3, 0.59, 0.11), 0.55
# Metres around the sensor that a viewer shows. All that it draws is sized by this.
REACH = {"road": 42.0, "indoor": 7.0}
PITCH = 1.1  # rad by which a viewer looks down, with x to the right
DISTANCE = 2.3  # of its camera, in that reach
BACKDROP: Colour = (0.095, 0.095, 0.11)
DART = np.array([1.2, -0.8 + 0.8j, -0.3, -0.8 - 0.8j, 1.2])  # the sensor's mark
RINGS = {"road": (15.0, 30.0), "indoor": (2.0, 5.0)}  # m
SENSOR: Colour = (1.0, 1.0, 1.0)
DIM = 170  # of 255
POINT_COLOURS = {  # for a dark background
    Label.UNCONFIRMED: 0xE0E0E0,
    Label.CLUSTER: 0x989898,
    Label.BACKGROUND: 0x587898,
    Label.GROUND: 0x4C3A28,
    Label.IGNORED: 0x383838,
}


def colour_of(track_id: int, moving: bool = True) -> Colour:
    return colorsys.hsv_to_rgb(track_id * HUE_STRIDE % HUES / HUES, 0.8, 0.88) if moving else GREY


def glow_of(track_id: int, moving: bool = True) -> Colour:
    """For a dark background, on which blue and violet need some white."""
    colour = colour_of(track_id, moving)
    luma = sum(weight * part for weight, part in zip(LUMA, colour))
    return lighter(colour, max(LEAST_LUMA - luma, 0) / (1 - luma))


def lighter(colour: Colour, white: float = 0.45) -> Colour:
    red, green, blue = (part + white * (1 - part) for part in colour)
    return red, green, blue


def in_bytes(colour: Colour) -> tuple[int, ...]:
    return tuple(round(255 * part) for part in colour)


def point_colours(labels: Array, tracks: Sequence[Track]) -> Array:
    """As 0xRRGGBB. The points of a still track are dimmed."""
    (kinds, members), moving = np.unique(labels, return_inverse=True), {t.id for t in tracks if t.moving}
    colours = [
        POINT_COLOURS.get(k)
        or np.rint((255 if k in moving else DIM) * np.array(glow_of(k))) @ [65536, 256, 1]
        for k in kinds.tolist()
    ]
    return np.array(colours, np.uint32)[members]


def arrow_tip(track: Track) -> tuple[float, float]:
    return track.x + ARROW_TIME * track.vx, track.y + ARROW_TIME * track.vy


def label_of(track: Track) -> str:
    name = f"{track.id} {track.class_name}".removesuffix(" unknown")
    return f"{name}: {track.speed:.1f} m/s" if track.moving else name
