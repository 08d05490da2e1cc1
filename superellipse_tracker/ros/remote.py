"""The services of a `ros2 bag play`."""

from __future__ import annotations

from typing import Any

from rclpy.node import Node

from superellipse_tracker.errors import InputError, printable

SERVICES = {"play_next": "PlayNext", "pause": "Pause", "resume": "Resume"}


class Remote:
    def __init__(self, node: Node, player: str) -> None:
        try:
            from rosbag2_interfaces import srv
        except ImportError:
            raise InputError("the parameter player needs rosbag2_interfaces") from None
        try:
            self._clients = {
                name: node.create_client(getattr(srv, kind), f"{player}/{name}")
                for name, kind in SERVICES.items()
            }
        except ValueError:
            raise InputError(f"player must be a node's name, not '{printable(player)}'") from None

    def is_ready(self) -> bool:
        return all(client.service_is_ready() for client in self._clients.values())

    def call(self, name: str) -> Any:
        return self._clients[name].call_async(self._clients[name].srv_type.Request())
