"""Middleware and dense clouds. Free of rclpy, since it acts before that starts, and in the launch file."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from superellipse_tracker.data import data_file

PROFILE_VARIABLES = ("FASTDDS_DEFAULT_PROFILES_FILE", "FASTRTPS_DEFAULT_PROFILES_FILE")  # from Kilted; before
PROFILES = ("fastdds.xml", "fastdds_sending.xml")  # to receive and send; only to send
BUILTIN = "FASTDDS_BUILTIN_TRANSPORTS"
# Each of these chooses transports, or may need the TCP locators that the first profile's list would hide.
USERS_CHOICES = (BUILTIN, "FASTDDS_ENVIRONMENT_FILE", "ROS_DISCOVERY_SERVER", "ROS2_EASY_MODE")
LOCAL_PROFILES = ("DEFAULT_FASTDDS_PROFILES.xml", "DEFAULT_FASTRTPS_PROFILES.xml")  # in the working folder
BUFFER = 4_194_304  # bytes that the profile asks for
LEAST_BUFFER = 1_048_576  # with less, UDP holds no more than shared memory does


def granted_buffer() -> int:
    """The largest receive buffer that the system grants; 0 where that is unknown."""
    try:
        return int(Path("/proc/sys/net/core/rmem_max").read_text())
    except (OSError, ValueError):
        return 0


def transport_variables(environment: Mapping[str, str], buffer: int = 0) -> dict[str, str]:
    """What to add to a process's environment: the better of two profiles that overrules no one.

    `buffer` is the receive buffer that a subscriber to a Lidar is granted.
    """
    if _may_ask_for_udp(environment) and buffer >= LEAST_BUFFER:
        name = PROFILES[0]
    elif not _has_profile(environment) and (environment.get(BUILTIN) or "DEFAULT") == "DEFAULT":
        name = PROFILES[1]
    else:
        return {}
    older = environment.get("ROS_DISTRO") in ("humble", "iron", "jazzy")
    return {PROFILE_VARIABLES[older]: str(data_file("config", name))}


def _has_profile(environment: Mapping[str, str]) -> bool:
    return any(map(environment.get, PROFILE_VARIABLES)) or any(Path(name).exists() for name in LOCAL_PROFILES)


def _may_ask_for_udp(environment: Mapping[str, str]) -> bool:
    chosen = _has_profile(environment) or any(map(environment.get, USERS_CHOICES))
    return not chosen and environment.get("ROS_LOCALHOST_ONLY") != "1"


def remedy(middleware: str, environment: Mapping[str, str], buffer: int) -> str:
    """For clouds that the middleware loses. It is named as in RMW_IMPLEMENTATION."""
    reliable = "have the driver publish them as reliable"
    fast, cyclone = "fastrtps" in middleware, "cyclonedds" in middleware
    steps = []
    if (fast or cyclone) and buffer < BUFFER:
        # Unless its configuration asks for more, Cyclone DDS may keep the system's default buffer.
        limits = f"net.core.rmem_max={BUFFER}" + (f" net.core.rmem_default={BUFFER}" if cyclone else "")
        steps.append(f"run `sudo sysctl -w {limits}`")
    elif cyclone:
        steps.append("raise SocketReceiveBufferSize in the configuration that CYCLONEDDS_URI names")
    ours = [str(data_file("config", name)) for name in PROFILES]
    users = {name: value for name, value in environment.items() if value not in ours}
    if fast and not _may_ask_for_udp(users):
        steps.append("give your own Fast DDS settings larger buffers")
    if steps:
        return f"{' and '.join(steps)}, then start the node again; or {reliable}"
    return f"{reliable}, or check the network, the machine's load and the buffers of {middleware}"
