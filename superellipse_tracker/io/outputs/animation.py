"""A GIF that follows the sensor, written frame by frame."""

from __future__ import annotations

from collections import deque
from typing import BinaryIO

import numpy as np
from PIL import GifImagePlugin, Image, ImageDraw, ImageFont

from superellipse_tracker.arrays import Array, pairs
from superellipse_tracker.palette import ARROW_TIME, GREY, HUES, Colour, colour_of, in_bytes, label_of
from superellipse_tracker.result import Result
from superellipse_tracker.scan import SECOND
from superellipse_tracker.track import Track

SIZE = (800, 500)
FINE = 2  # drawn this much larger, then averaged down to smooth the lines
FRAME_TIMES = (0.07, 1.0)  # s; scans nearer together are skipped, and longer gaps are cut short
TRAIL = 30  # frames
INK: Colour = (0.15, 0.2, 0.27)
TINTS = 8  # of each colour, towards white


class Animation:
    def __init__(self, file: BinaryIO) -> None:
        self._file, self._font = file, ImageFont.load_default(13 * FINE)
        self._palette = Image.new("P", SIZE)
        inks = np.array([INK, GREY, *map(colour_of, range(HUES))])
        tinted = 1 - np.linspace(0, 1, TINTS)[:, None, None] * (1 - inks)
        self._palette.putpalette(np.rint(255 * tinted).astype(np.uint8).tobytes())
        file.writelines(GifImagePlugin.getheader(self._palette.copy(), info={"loop": 0})[0])
        self._trails: dict[int, deque[complex]] = {}
        self._latest: int | None = None  # the last frame's stamp
        self._scale = 0.0  # fine pixels per metre

    def add(self, result: Result) -> None:
        stamp = result.stamp_ns
        latest = stamp - SECOND // 10 if self._latest is None else self._latest
        if 0 < stamp - latest < FRAME_TIMES[0] * SECOND:
            return
        self._latest = stamp
        frame = self._draw(result.steady(), result.elapsed).reduce(FINE)
        frame = frame.quantize(palette=self._palette, dither=Image.Dither.NONE)
        duration = 10 * round(100 * float(np.clip((stamp - latest) / SECOND, *FRAME_TIMES)))
        blocks = GifImagePlugin.getdata(frame, duration=duration)
        self._file.writelines(blocks)

    def finish(self) -> None:
        if self._latest is None:
            self._file.writelines(GifImagePlugin.getdata(self._palette))
        self._file.write(b";")

    def _draw(self, result: Result, time: float) -> Image.Image:
        sensor, points = result.sensor, result.obstacles(20_000) @ np.array([1, 1j])
        if not self._scale and len(points):
            reach = np.clip(1.5 * np.percentile(np.abs(points - sensor), 90), 3, 50)
            self._scale = FINE * SIZE[0] / 2 / reach
        canvas = np.full((FINE * SIZE[1], FINE * SIZE[0], 3), 255, np.uint8)
        x, y = np.rint(self._pixels(points, sensor)).astype(int).T
        inside = (x > 0) & (x < canvas.shape[1] - 1) & (y > 0) & (y < canvas.shape[0] - 1)
        for dx, dy in np.ndindex(3, 3):
            canvas[y[inside] + dy - 1, x[inside] + dx - 1] = in_bytes(INK)
        image = Image.fromarray(canvas)
        pen = ImageDraw.Draw(image)
        self._trails = {t.id: self._trails.get(t.id) or deque(maxlen=TRAIL) for t in result.tracks}
        for track in result.tracks:
            self._draw_track(pen, track, sensor)
        scale = self._scale or 1.0
        arrow = 7 * FINE / scale * np.array([1, -0.7 + 0.6j, -0.7 - 0.6j]) * np.exp(1j * result.sensor_yaw)
        pen.polygon(self._pixels(sensor + arrow, sensor).ravel().tolist(), in_bytes(INK))
        metres, left, bottom = (
            10 ** np.floor(np.log10(200 * FINE / scale)),
            12 * FINE,
            image.height - 12 * FINE,
        )
        pen.line([left, bottom, left + metres * scale, bottom], in_bytes(INK), 2 * FINE)
        pen.text((left, bottom - 4 * FINE), f"{metres:g} m", in_bytes(INK), self._font, "ls")
        pen.text((left, left), f"{time:.1f} s", in_bytes(INK), self._font)
        return image

    def _draw_track(self, pen: ImageDraw.ImageDraw, track: Track, sensor: complex) -> None:
        colour, centre = in_bytes(colour_of(track.id, track.moving)), complex(track.x, track.y)

        def line(points: Array, width: int) -> None:
            pen.line(self._pixels(points, sensor).ravel().tolist(), colour, width, "curve")

        ring = track.contour() @ np.array([1, 1j])
        line(np.append(ring, ring[0]), FINE * (1 + track.moving))
        if track.moving:
            self._trails[track.id].append(centre)
            line(np.array(self._trails[track.id]), FINE)
            way = complex(track.vx, track.vy) * ARROW_TIME
            barb = 6 * FINE / self._scale * np.exp(1j * (np.angle(way) + np.array([2.6, -2.6])))
            line(centre + way + np.array([-way, 0, barb[0], 0, barb[1]]), 3 * FINE // 2)
            x, y = self._pixels(np.array(complex(track.x, ring.imag.max())), sensor)
            pen.text((x, y - 3 * FINE), label_of(track), colour, self._font, "ms")

    def _pixels(self, points: Array, sensor: complex) -> Array:
        return pairs(np.conj(points - sensor)) * (self._scale or 1.0) + np.array(SIZE) * FINE / 2
