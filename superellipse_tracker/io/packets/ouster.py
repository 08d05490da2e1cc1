"""Ouster's packets, through ouster-sdk. They mean nothing without the sensor's metadata."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from superellipse_tracker.errors import InputError, printable
from superellipse_tracker.io.bags.base import UDP, Record, Topic, made_clouds
from superellipse_tracker.io.extras import needed
from superellipse_tracker.io.packets.clock import SensorClock
from superellipse_tracker.io.typestore import deserialize, make
from superellipse_tracker.ros.messages.common import cloud, header
from superellipse_tracker.text import decoded

FRAME = "os_sensor"  # the driver's name for the frame that the SDK gives points in
LARGEST_METADATA = 10_000_000  # bytes


def metadata_beside(path: Path) -> list[Path]:
    """The file of a recording's name; or those so numbered, one a sensor; or else the only one near it."""
    places = [path, path.parent] if path.is_dir() else [path.parent]
    files = [file for place in places for file in sorted(place.glob("*.json"))]
    numbered = re.compile(re.escape(path.stem) + r"[._-]\d+")
    named = [file for file in files if file.stem == path.stem]
    # drive_2.json is not of drive.pcap where there is a drive_2.pcap.
    each = [f for f in files if numbered.fullmatch(f.stem) and not f.with_suffix(path.suffix).exists()]
    if own := list(filter(_is_metadata, named)) or list(filter(_is_metadata, each)):
        return own
    found = list(filter(_is_metadata, files))
    return found if len(found) == 1 else []


def _is_metadata(file: Path) -> bool:
    facts = file.stat() if file.is_file() else None
    return facts is not None and facts.st_size < LARGEST_METADATA and _names_beams(file, facts.st_ctime_ns)


@lru_cache(maxsize=10_000)  # each bag of a batch asks about the same files
def _names_beams(file: Path, _changed: int) -> bool:
    return "beam_altitude_angles" in decoded(file.read_bytes())


def sensor_info(text: str, origin: str) -> Any:
    core = needed("ouster.sdk.core", "ouster")
    try:
        return core.SensorInfo(text)
    except Exception as error:  # the SDK has its own kinds
        reason = printable(" ".join(str(error).split()))
        raise InputError(f"{origin} is no valid metadata of an Ouster sensor: {reason}") from None


def sensor_info_in(file: Path) -> Any:
    return sensor_info(decoded(file.read_bytes()), str(file))


def sender_of(packet: Any, infos: list[Any]) -> list[Any]:
    """Those of the sensors whose serial number the packet bears."""
    formats = [needed("ouster.sdk.core", "ouster").PacketFormat(info) for info in infos]
    return [
        info
        for info, layout in zip(infos, formats)
        if len(packet) >= layout.lidar_packet_size and layout.prod_sn(packet.copy()) == int(info.sn)
    ]


class OusterStream:
    """Gathers packets into turns."""

    def __init__(self, topic: Topic, info: Any, frame: str) -> None:
        self._core, self._info = needed("ouster.sdk.core", "ouster"), info
        self._format, self._batcher = self._core.PacketFormat(info), self._core.FrameBatcher(info)
        self._directions, self._turn = self._core.XYZLut(info), self._core.LidarFrame(info)
        self._topic, self._frame, self._clock = made_clouds(topic.name), frame, SensorClock()
        self._time, self._taken, self._misfit = 0, 0, 0

    def add(self, record: Record) -> Iterator[Record]:
        size, self._time = self._format.lidar_packet_size, record.time
        try:
            data = (
                np.frombuffer(record.data, np.uint8)
                if record.topic.encoding == UDP
                else deserialize(record).buf
            )
        except InputError:  # a lost packet, as on the network
            return
        if len(data) not in (size, size + 1):  # older drivers add a byte
            self._misfit = len(data)
            return
        packet = self._core.LidarPacket(self._format)
        packet.buf[:], packet.host_timestamp = data[:size], max(record.time, 1)
        self._taken += 1
        if self._batcher.batch(packet, self._turn):
            yield from self._gathered()

    def finish(self) -> Iterator[Record]:
        if self._misfit and not self._taken:
            raise InputError(
                f"the packets on {printable(self._topic.name)} have {self._misfit} bytes, and the "
                f"metadata says {self._format.lidar_packet_size}: it is of another sensor or mode"
            )
        return self._gathered()

    def _gathered(self) -> Iterator[Record]:
        turn, self._turn = self._turn, self._core.LidarFrame(self._info)
        columns = np.flatnonzero((turn.status & 1).astype(bool) & (turn.timestamp > 0))
        if len(columns):
            first, last = int(turn.timestamp[columns[0]]), int(turn.timestamp[columns[-1]])
            stamp = self._clock.stamp(last, int(turn.packet_timestamp.max())) - (last - first)
            yield Record(self._topic, self._time, b"", partial(self._cloud, turn, columns, max(stamp, 0)))

    def _cloud(self, turn: Any, columns: Any, stamp: int) -> Any:
        ranges = turn.field("RANGE")
        rings, hit = np.nonzero(ranges[:, columns])
        places, times = (rings, columns[hit]), turn.timestamp[columns].astype(np.int64)
        fields = dict(zip("xyz", self._directions(ranges)[places].T.astype(np.float32)))
        for name in [name for name in ("SIGNAL", "REFLECTIVITY") if turn.has_field(name)][:1]:
            fields["intensity"] = turn.field(name)[places].astype(np.float32)
        fields |= {"t": (times - times[0])[hit].astype(np.uint32), "ring": rings.astype(np.uint16)}
        return cloud(make, header(make, stamp, self._frame), fields)
