"""The message types that Lidars send."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import Any

from superellipse_tracker.errors import printable

LASER, CLOUD = "sensor_msgs/msg/LaserScan", "sensor_msgs/msg/PointCloud2"
LIVOX_KINDS = ("livox_ros_driver/msg/CustomMsg", "livox_ros_driver2/msg/CustomMsg")
LIDAR_KINDS = (LASER, CLOUD, *LIVOX_KINDS)
VELODYNE_KIND = "velodyne_msgs/msg/VelodyneScan"
OUSTER_KINDS = tuple(f"{name}/msg/PacketMsg" for name in ("ouster_sensor_msgs", "ouster_msgs", "ouster_ros"))
PACKET_KINDS = (VELODYNE_KIND, *OUSTER_KINDS)  # read from files, but not live
REMEDIES = {  # by the last part of a type's name, since drivers' packages differ
    "VelodyneScan": "raw packets, which velodyne_pointcloud's transform node turns into a PointCloud2",
    "PacketMsg": "raw packets, which ouster_ros's replay.launch turns into a PointCloud2",
    "PandarScan": "raw packets, which Hesai's driver turns into a PointCloud2",
    "UdpFrame": "raw packets, which Hesai's driver turns into a PointCloud2",
    "RslidarPacket": "raw packets, which rslidar_sdk turns into a PointCloud2",
    "MultiEchoLaserScan": "several echoes, which laser_proc turns into a LaserScan",
    "PointCloud": "the old cloud type, which must be converted to a PointCloud2",
}


def is_laser(message: Any) -> bool:
    """By its fields, since rclpy and rosbags each have their own classes."""
    return hasattr(message, "ranges")


def topic_names(text: str) -> list[str]:
    """Of a list with commas."""
    return [name.strip() for name in text.split(",") if name.strip()]


def is_derived(topic: str, others: Collection[str]) -> bool:
    """Whether a Lidar-like topic is a tracker's own output, in any namespace."""
    space, static, rest = topic.partition("/static/")
    copies = bool(static) and (f"/{rest}" in others or f"{space}/{rest}" in others)
    return copies or topic.endswith(("/debug_cloud", "/predicted_cloud"))


def unreadable_lidars(topics: Iterable[tuple[str, str]]) -> list[str]:
    """A sentence for each (name, type) that is a Lidar's, but that only its driver can read."""
    return [
        f"{printable(name)} ({printable(kind)}) holds {REMEDIES[kind.rpartition('/')[2]]}"
        for name, kind in sorted(topics)
        if kind.rpartition("/")[2] in REMEDIES
    ]
