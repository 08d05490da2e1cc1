"""Runs a node until Ctrl-C."""

from __future__ import annotations

import signal
import sys
from collections.abc import Callable
from typing import Any

import rclpy
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.signals import SignalHandlerOptions

from superellipse_tracker.errors import InputError
from superellipse_tracker.sensors.intake import MAX_HELD

LATCHED_QOS = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
TF_QOS = QoSProfile(depth=1000)
STATIC_TF_QOS = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def lidar_qos(reliable: bool) -> QoSProfile:
    """Deep enough for what comes during a slow step: the intake decides what to skip, and counts it."""
    policy = ReliabilityPolicy.RELIABLE if reliable else ReliabilityPolicy.BEST_EFFORT
    return QoSProfile(depth=MAX_HELD, reliability=policy)


def read_queue(subscription: Any) -> None:
    """Gives its callback what has arrived. An executor takes one message a spin, and hides what is left."""
    for _ in range(subscription.qos_profile.depth):
        with subscription.handle:
            taken = subscription.handle.take_message(subscription.msg_type, subscription.raw)
        if taken is None:
            return
        subscription.callback(taken[0])


def run(create: Callable[[], Any], finish: Callable[[Any], None] = lambda _: None) -> int:
    """Calls the node's `turn` until it returns False or a signal has come, and then `finish`."""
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
        finish(node)
        node.destroy_node()
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    finally:
        rclpy.shutdown()
        for number in (signal.SIGINT, signal.SIGTERM):  # launch repeats the terminal's signal
            signal.signal(number, signal.SIG_IGN)
    return 0
