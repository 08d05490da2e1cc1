"""Runs a node until Ctrl-C."""

from __future__ import annotations

import signal
import sys
from collections.abc import Callable
from typing import Any

import rclpy
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.signals import SignalHandlerOptions

from superellipse_tracker.errors import InputError

LATCHED_QOS = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
TF_QOS = QoSProfile(depth=1000)
STATIC_TF_QOS = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def run(create: Callable[[], Any]) -> int:
    """Calls the node's `turn` until it returns False. A signal lets the turn in hand finish."""
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda received, _: signals.append(received))
    try:
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    except Exception as error:  # rcl could not parse the arguments, or a file that they name
        print(f"error: {error}", file=sys.stderr)
        return 2
    try:
        node = create()
        while not signals and node.turn():
            pass
        node.destroy_node()
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    finally:
        rclpy.shutdown()
        for number in (signal.SIGINT, signal.SIGTERM):  # launch repeats the terminal's signal
            signal.signal(number, signal.SIG_IGN)
    return 0
