"""How tracks look, the same in RViz and in pictures."""

from __future__ import annotations

import colorsys

from superellipse_tracker.track import Track

Colour = tuple[float, float, float]
GREY: Colour = (0.58, 0.58, 0.58)
ARROW_TIME = 0.5  # s of travel that a velocity arrow shows
HUES = 21
HUE_STRIDE = 8  # near the golden section of HUES, so that ids close together look far apart


def colour_of(track_id: int, moving: bool = True) -> Colour:
    return colorsys.hsv_to_rgb(track_id * HUE_STRIDE % HUES / HUES, 0.8, 0.88) if moving else GREY


def arrow_tip(track: Track) -> tuple[float, float]:
    return track.x + ARROW_TIME * track.vx, track.y + ARROW_TIME * track.vy


def label_of(track: Track) -> str:
    name = f"{track.id} {track.class_name}".removesuffix(" unknown")
    return f"{name}: {track.speed:.1f} m/s" if track.moving else name
