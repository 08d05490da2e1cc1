"""Network captures, .pcap and .pcapng, as a bag's file with a topic for each sensor."""

from __future__ import annotations

import re
import struct
from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

from superellipse_tracker.errors import InputError, printable
from superellipse_tracker.io.bags.base import UDP, Record, Topic
from superellipse_tracker.io.extras import needed
from superellipse_tracker.io.packets import ouster, velodyne
from superellipse_tracker.scan import SECOND
from superellipse_tracker.sensors.kinds import OUSTER_KINDS, VELODYNE_KIND

# pcap with microseconds and with nanoseconds, in either byte order; and pcapng
MAGICS = tuple(struct.pack(f"{order}I", n) for order in "<>" for n in (0xA1B2C3D4, 0xA1B23C4D, 0x0A0D0D0A))
SNIFFED = 2**20  # bytes
# A packet has twelve blocks, of which a VLS-128 with dual returns leaves the last four empty.
VELODYNE_BLOCKS = re.compile(rb"(\xff[\xee\xdd\xcc\xbb].{98}){8}", re.DOTALL)
VELODYNE_SIZE = 1206  # bytes of a packet with returns
RETURN_MODES = 4  # a packet ends in its mode and its model
SURVEYED = 5000  # packets, within which every sensor has sent one
LINK_HEADERS = {
    0: 4,
    12: 0,
    101: 0,
    113: 16,
    228: 0,
    276: 20,
}  # bytes before IP, on links other than Ethernet


def capture_of(path: Path) -> VelodyneCapture | OusterCapture:
    with path.open("rb") as file:
        if VELODYNE_BLOCKS.search(file.read(SNIFFED)):
            return VelodyneCapture(path)
    if metadata := ouster.metadata_beside(path):
        return OusterCapture(path, metadata)
    raise InputError(
        f"{path} holds no Velodyne packets. If they are Ouster's, put the sensor's metadata beside it as "
        f"{path.stem}.json; other makes' are not read"
    )


class VelodyneCapture:
    def __init__(self, path: Path) -> None:
        self._path, self.damage = path, ""
        self._library, self._dpkt = needed("velodyne_decoder", "velodyne"), needed("dpkt", "velodyne")
        senders, self._endings = {}, defaultdict(set)
        with suppress(self._dpkt.Error):  # damage is reported when its turn comes
            for _, sender, data in islice(self._packets(), SURVEYED):
                senders[sender] = f"/velodyne_{sender}/packets"
                self._endings[sender].add(data[-2:])
        if len(senders) == 1:
            senders = dict.fromkeys(senders, "/velodyne_packets")
        self._topics = {sender: Topic(name, VELODYNE_KIND, UDP) for sender, name in senders.items()}
        self.counts = dict.fromkeys(self._topics.values(), 0)

    def records(self, names: Collection[str]) -> Iterator[Record]:
        wanted = {sender: topic for sender, topic in self._topics.items() if topic.name in names}
        for time, sender, data in self._packets() if wanted else ():
            if sender in wanted:
                yield Record(wanted[sender], time, data)

    def stream(self, topic: Topic) -> velodyne.VelodyneStream:
        config = velodyne.settings()
        # An HDL-64E names no model. It spells out its calibration in the last bytes of its packets instead.
        (sender,) = (sender for sender, known in self._topics.items() if known == topic)
        if len(self._endings[sender]) > RETURN_MODES:
            try:
                config.model, config.calibration = self._library.hdl64e.detect_hdl64e(self._path)
            except (ValueError, self._dpkt.Error) as error:
                raise InputError(
                    f"{self._path} lacks its HDL-64E's calibration: {printable(str(error))}"
                ) from None
        return velodyne.VelodyneStream(topic, config, _frame(topic, velodyne.FRAME))

    def _packets(self) -> Iterator[tuple[int, str, bytes]]:
        """Each one's time, sender and content."""
        with self._path.open("rb") as file:
            reader = self._dpkt.pcap.UniversalReader(file)
            for seconds, frame in reader:
                datagram = self._datagram(frame, reader.datalink())
                data = datagram.data.data if datagram else b""
                if len(data) == VELODYNE_SIZE and VELODYNE_BLOCKS.match(data):
                    sender = "_".join(map(str, [*datagram.src, datagram.data.dport]))
                    yield round(seconds * SECOND), sender, data

    def _datagram(self, frame: bytes, link: int) -> Any:
        """None if it is not UDP over IP."""
        dpkt = self._dpkt
        try:
            if link in LINK_HEADERS:
                packet = dpkt.ip.IP(frame[LINK_HEADERS[link] :])
            else:
                packet = dpkt.ethernet.Ethernet(frame).data
        except dpkt.Error:
            return None
        return packet if isinstance(packet, dpkt.ip.IP) and isinstance(packet.data, dpkt.udp.UDP) else None


class OusterCapture:
    """The SDK joins the fragments of each packet, and tells the sensors apart."""

    def __init__(self, path: Path, metadata: list[Path]) -> None:
        self._path, self.damage = path, ""
        self._core, self._pcap = needed("ouster.sdk.core", "ouster"), needed("ouster.sdk.pcap", "ouster")
        infos = [ouster.sensor_info_in(file) for file in metadata]
        names = [f"/ouster_{info.sn}" for info in infos] if len(infos) > 1 else ["/ouster"]
        self._infos = {
            Topic(f"{name}/lidar_packets", OUSTER_KINDS[0], UDP): i for name, i in zip(names, infos)
        }
        self.counts = dict.fromkeys(self._infos, 0)
        if next(self.records({topic.name for topic in self._infos}), None) is None:
            raise InputError(f"{path} holds no packet of the sensor and mode that {metadata[0]} describes")

    def records(self, names: Collection[str]) -> Iterator[Record]:
        topics = list(self._infos)
        if not any(topic.name in names for topic in topics):
            return
        source = self._pcap.PcapPacketSource(str(self._path), sensor_info=list(self._infos.values()))
        try:
            for index, packet in source:
                if isinstance(packet, self._core.LidarPacket) and topics[index].name in names:
                    yield Record(topics[index], packet.host_timestamp, packet.buf.tobytes())
        finally:
            source.close()

    def stream(self, topic: Topic) -> ouster.OusterStream:
        return ouster.OusterStream(topic, self._infos[topic], _frame(topic, ouster.FRAME))


def _frame(topic: Topic, usual: str) -> str:
    """With several sensors, each has a frame named like its topic."""
    space = topic.name.split("/")[1]
    return space if space[-1].isdigit() else usual
