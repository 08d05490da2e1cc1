"""Fast DDS and dense clouds. Free of rclpy, since it must act before that starts, and in the launch file."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from superellipse_tracker.data import data_file

PROFILE_VARIABLES = ("FASTDDS_DEFAULT_PROFILES_FILE", "FASTRTPS_DEFAULT_PROFILES_FILE")  # from Kilted; before
# Each of these chooses transports, or may need the TCP locators that the profile's list would hide.
USERS_CHOICES = (
    *PROFILE_VARIABLES,
    *("FASTDDS_BUILTIN_TRANSPORTS", "FASTDDS_ENVIRONMENT_FILE", "ROS_DISCOVERY_SERVER", "ROS2_EASY_MODE"),
)
LOCAL_PROFILES = ("DEFAULT_FASTDDS_PROFILES.xml", "DEFAULT_FASTRTPS_PROFILES.xml")  # in the working folder
BUFFER = 4_194_304  # bytes that the profile asks for
LEAST_BUFFER = 1_048_576  # with less, UDP holds no more than shared memory does


def granted_buffer() -> int:
    """The largest receive buffer that the system grants; 0 where that is unknown."""
    try:
        return int(Path("/proc/sys/net/core/rmem_max").read_text())
    except (OSError, ValueError):
        return 0


def transport_variables(environment: Mapping[str, str], buffer: int) -> dict[str, str]:
    """What to add to a subscriber's environment: config/fastdds.xml, where it helps and overrules no one."""
    chosen = any(map(environment.get, USERS_CHOICES)) or any(Path(name).exists() for name in LOCAL_PROFILES)
    if chosen or environment.get("ROS_LOCALHOST_ONLY") == "1" or buffer < LEAST_BUFFER:
        return {}
    older = environment.get("ROS_DISTRO") in ("humble", "iron", "jazzy")
    return {PROFILE_VARIABLES[older]: str(data_file("config", "fastdds.xml"))}


def remedy(buffer: int) -> str:
    """For clouds that DDS loses."""
    reliable = "have the driver publish them as reliable"
    if buffer >= BUFFER:
        return f"{reliable}, or check the network and the machine's load"
    return f"run `sudo sysctl -w net.core.rmem_max={BUFFER}` and start the node again, or {reliable}"
