"""A simulated Lidar's messages, as a driver and a robot would send them."""

from __future__ import annotations

from typing import Any

import numpy as np

from superellipse_tracker.ros.messages.common import Make, cloud, header, transform
from superellipse_tracker.sensors.rotations import from_euler
from superellipse_tracker.tools.simulation.lidar import Sweep
from superellipse_tracker.tools.simulation.world import Lidar, Scene

FIXED, BASE, SENSOR = "odom", "base_link", "lidar"


def mount(make: Make, lidar: Lidar, stamp_ns: int) -> Any:
    pose = from_euler(0, 0, lidar.height, 0, 0, 0)
    return make("tf2_msgs/TFMessage", transforms=[transform(make, stamp_ns, BASE, SENSOR, pose)])


def odometry(make: Make, scene: Scene, time: float, stamp_ns: int) -> Any:
    place, yaw = scene.sensor(time)
    pose = from_euler(place.real, place.imag, scene.slope * place.real, yaw, 0, 0)
    return make("tf2_msgs/TFMessage", transforms=[transform(make, stamp_ns, FIXED, BASE, pose)])


def lidar_topic(lidar: Lidar) -> tuple[str, str]:
    """Its relative name and its type."""
    return ("points", "sensor_msgs/PointCloud2") if lidar.elevations else ("scan", "sensor_msgs/LaserScan")


def lidar_message(make: Make, sweep: Sweep, stamp_ns: int) -> Any:
    lidar, top = sweep.lidar, header(make, stamp_ns, SENSOR)
    if lidar.elevations:
        hit = np.isfinite(sweep.ranges)
        columns = dict(zip("xyz", sweep.points(np.where(hit, sweep.ranges, 0))[hit].T))
        if lidar.sweep_time:
            columns["time"] = np.broadcast_to(sweep.delays, hit.shape)[hit]
        return cloud(make, top, {name: column.astype(np.float32) for name, column in columns.items()})
    return make(
        "sensor_msgs/LaserScan",
        header=top,
        angle_min=float(lidar.bearings[0]),
        angle_max=float(lidar.bearings[-1]),
        angle_increment=float(np.radians(lidar.beam_step)),
        time_increment=lidar.sweep_time / len(lidar.bearings),
        scan_time=lidar.period,
        range_min=0.05,
        range_max=lidar.max_range,
        ranges=sweep.ranges[0].astype(np.float32),
    )
