"""What RViz draws for the tracks."""

from __future__ import annotations

from collections import deque
from functools import lru_cache, partial
from typing import Any

from superellipse_tracker.config import Config
from superellipse_tracker.messages.common import Make, point, pose, time
from superellipse_tracker.palette import arrow_tip, colour_of, label_of
from superellipse_tracker.prediction import predicted
from superellipse_tracker.scan import SECOND
from superellipse_tracker.sensing.transforms import stamp_of
from superellipse_tracker.track import Track

ARROW, LINE_STRIP, TEXT = 0, 4, 9
DELETE_ALL = 3
TRAIL_POINTS = 40
LIFETIME, LIFETIME_PERIODS = SECOND, 3  # ns, and gaps between arrays; whichever is longer
SLOWEST_PERIOD = 2 * SECOND  # a longer gap is a fault, not a rate


class Markers:
    """Every array starts by deleting all markers, so none outlives its track even if one is lost.

    Markers also expire, so that none outlives the Lidar or the node. A viewer counts their lifetime on
    its own ROS clock, which stands still with a paused bag.
    """

    def __init__(self, make: Make) -> None:
        self._make, self._origin, self._size = make, pose(make), lru_cache(maxsize=16)(partial(point, make))
        self._trails: dict[int, deque[Any]] = {}
        self._stamp, self._lifetime = 0, None

    def cleared(self, top: Any) -> Any:
        return self._make("visualization_msgs/MarkerArray", markers=[self._delete_all(top)])

    def array(self, tracks: list[Track], message: Any, config: Config) -> Any:
        """`message` is the tracks' TrackArray."""
        self._trails = {t.id: self._trails.get(t.id) or deque(maxlen=TRAIL_POINTS) for t in tracks}
        period, self._stamp = stamp_of(message) - self._stamp, stamp_of(message)
        lifetime = max(LIFETIME, LIFETIME_PERIODS * period * (period <= SLOWEST_PERIOD))
        self._lifetime = time(self._make, lifetime, "Duration")
        markers = [self._delete_all(message.header)]
        for track, sent in zip(tracks, message.tracks):
            markers += self._of_track(track, sent, message.header, config)
        return self._make("visualization_msgs/MarkerArray", markers=markers)

    def _delete_all(self, top: Any) -> Any:
        return self._make("visualization_msgs/Marker", header=top, action=DELETE_ALL, pose=pose(self._make))

    def _of_track(self, track: Track, sent: Any, top: Any, config: Config) -> list[Any]:
        unit = config.segmentation.cluster_gap  # lines and text are sized for objects this far apart
        make, centre, origin = self._make, sent.pose.pose.position, self._origin
        colour = make("std_msgs/ColorRGBA", **dict(zip("rgb", colour_of(track.id, track.moving))), a=1.0)

        def marker(name: str, kind: int, scale: tuple[float, ...], where: Any = origin, **more: Any) -> Any:
            size = self._size(unit * scale[0], unit * scale[1], unit * scale[2], "Vector3")
            fields = {"ns": name, "id": track.id % 2**31, "type": kind, "scale": size, "color": colour}
            return make(
                "visualization_msgs/Marker", header=top, pose=where, lifetime=self._lifetime, **fields, **more
            )

        ring, line = [*sent.contour, sent.contour[0]], (0.15, 0.0, 0.0)
        text = label_of(track)
        above = pose(make, track.x, track.y, track.z + track.height + unit)
        markers = [
            marker("contour", LINE_STRIP, line, points=ring),
            marker("label", TEXT, (0.4, 0.0, 1.2), above, text=text),  # x is the width of a space
        ]
        if track.height:
            markers.append(marker("top", LINE_STRIP, line, pose(make, z=track.height), points=ring))
        trail = self._trails[track.id]
        if track.moving and track.speed > 0:
            trail.append(centre)
            tip = point(make, *arrow_tip(track), track.z)
            markers.append(marker("velocity", ARROW, (0.25, 0.6, 0.6), points=[centre, tip]))
            ahead = predicted(track, config.tracking.horizon).places.tolist()
            path = [centre, *(point(make, place.real, place.imag, track.z) for place in ahead)]
            markers.append(marker("path", LINE_STRIP, (0.12, 0.0, 0.0), points=path))
        if len(trail) > 1:
            markers.append(marker("trail", LINE_STRIP, (0.08, 0.0, 0.0), points=list(trail)))
        return markers
