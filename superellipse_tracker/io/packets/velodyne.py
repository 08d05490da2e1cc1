"""Velodyne's packets, through velodyne-decoder."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from superellipse_tracker.errors import InputError, printable
from superellipse_tracker.io.bags.base import Record, Topic, made_clouds
from superellipse_tracker.io.extras import needed
from superellipse_tracker.io.packets.clock import SensorClock
from superellipse_tracker.io.typestore import deserialize, make
from superellipse_tracker.ros.messages.common import cloud, header
from superellipse_tracker.scan import SECOND
from superellipse_tracker.sensors.transforms import nanoseconds_of, stamp_of

FRAME = "velodyne"  # the driver's default
FIELDS = ("x", "y", "z", "intensity", "time", "ring")
FURTHEST = 300.0  # m, of the Alpha Prime
DUAL_VLS_128 = b"\x39\xa1"  # a packet ends in its return mode and its model
FIRST_AZIMUTH, LAST_AZIMUTH = slice(2, 4), slice(1102, 1104)  # bytes


def settings() -> Any:
    return needed("velodyne_decoder", "velodyne").Config(timestamp_first_packet=True, max_range=FURTHEST)


class VelodyneScans:
    """A driver has gathered each turn's packets into a message."""

    def __init__(self, topic: Topic) -> None:
        self._library, self._topic = needed("velodyne_decoder", "velodyne"), made_clouds(topic.name)
        self._decoder = self._library.ScanDecoder(settings())

    def add(self, record: Record) -> Iterator[Record]:
        yield Record(self._topic, record.time, b"", partial(self._decoded, record))

    def finish(self) -> Iterator[Record]:
        return iter(())

    def _decoded(self, record: Record) -> Any:
        scan = deserialize(record)
        if not scan.packets:
            raise InputError(f"a message on {printable(self._topic.name)} holds no packet")
        stamps = [nanoseconds_of(packet.stamp) for packet in scan.packets]
        packets = self._library.PacketVector()
        for stamp, packet in zip(stamps, scan.packets):
            packets.append(self._library.VelodynePacket(stamp / SECOND, packet.data.tobytes()))
        try:
            _, points = self._decoder.decode(packets, True)
        except (RuntimeError, ValueError) as error:
            raise _undecodable(self._topic, error) from None
        # Drivers stamp a turn with its first packet or with its last.
        lead = (stamps[0] - stamp_of(scan)) / SECOND if stamp_of(scan) else 0.0
        return _cloud(stamp_of(scan), scan.header.frame_id or FRAME, points, lead)


class VelodyneStream:
    """A capture's packets, one by one."""

    def __init__(self, topic: Topic, config: Any, frame: str) -> None:
        self._decoder = needed("velodyne_decoder", "velodyne").StreamDecoder(config)
        self._topic, self._frame = made_clouds(topic.name), frame
        self._clock, self._time = SensorClock(), 0

    def add(self, record: Record) -> Iterator[Record]:
        self._time, data = record.time, record.data
        if data.endswith(DUAL_VLS_128):
            # The decoder ends a turn by the last block's azimuth, which these lack.
            data = data[: LAST_AZIMUTH.start] + data[FIRST_AZIMUTH] + data[LAST_AZIMUTH.stop :]
        return self._turn(self._decoder.decode, record.time / SECOND, data, True)

    def finish(self) -> Iterator[Record]:
        return self._turn(self._decoder.finish, True)

    def _turn(self, decode: Any, *arguments: Any) -> Iterator[Record]:
        try:
            turn = decode(*arguments)
        except (RuntimeError, ValueError) as error:
            raise _undecodable(self._topic, error) from None
        if turn:
            times, points = turn
            stamp = self._clock.stamp(round(times.device * SECOND), round(times.host * SECOND))
            yield Record(self._topic, self._time, b"", partial(_cloud, stamp, self._frame, points, 0.0))


def _cloud(stamp: int, frame: str, points: Any, lead: float) -> Any:
    columns = {name: points[name] for name in FIELDS}
    return cloud(make, header(make, stamp, frame), columns | {"time": points["time"] + np.float32(lead)})


def _undecodable(topic: Topic, error: Exception) -> InputError:
    return InputError(f"the packets on {printable(topic.name)} cannot be decoded: {printable(str(error))}")
