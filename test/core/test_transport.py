from xml.etree import ElementTree

import pytest

from superellipse_tracker.ros.transport import BUFFER, remedy, transport_variables

STOCK = 212_992
FAST = "rmw_fastrtps_cpp"


@pytest.mark.parametrize(("distro", "prefix"), [("jazzy", "FASTRTPS"), ("lyrical", "FASTDDS")])
def test_the_profile_is_named_as_the_distro_reads_it(distro, prefix):
    assert list(transport_variables({"ROS_DISTRO": distro}, BUFFER)) == [f"{prefix}_DEFAULT_PROFILES_FILE"]


def transports(environment, buffer):
    """Those that the chosen profile adds to the built-in ones."""
    profiles = [ElementTree.parse(path) for path in transport_variables(environment, buffer).values()]
    assert not any(profile.findall(".//{*}useBuiltinTransports") for profile in profiles)
    return [kind.text for profile in profiles for kind in profile.findall(".//{*}type")]


def test_a_stock_machine_only_gets_more_shared_memory_and_is_told_the_remedy():
    assert (transports({}, STOCK), transports({}, BUFFER)) == (["SHM"], ["UDPv4", "SHM"])
    assert "rmem_max=4194304" in remedy(FAST, {}, STOCK)
    assert "rmem_max" not in remedy(FAST, {}, BUFFER)


@pytest.mark.parametrize(
    ("name", "added"),
    [
        *((name, ["SHM"]) for name in ("ROS_DISCOVERY_SERVER", "ROS2_EASY_MODE")),
        *((name, []) for name in ("FASTDDS_BUILTIN_TRANSPORTS", "FASTDDS_DEFAULT_PROFILES_FILE")),
    ],
)
def test_the_users_own_transports_are_left_alone(name, added):
    assert transports({name: "given"}, BUFFER) == added
    assert "your own Fast DDS settings" in remedy(FAST, {name: "given"}, BUFFER)


def test_our_own_profile_is_not_blamed_on_the_user():
    assert "your own" not in remedy(FAST, transport_variables({}, BUFFER), BUFFER)


def test_the_remedy_suits_the_middleware():
    assert "rmem_default" in remedy("rmw_cyclonedds_cpp", {}, STOCK)
    assert "SocketReceiveBufferSize" in remedy("rmw_cyclonedds_cpp", {}, BUFFER)
    zenoh = remedy("rmw_zenoh_cpp", {"ROS_DISCOVERY_SERVER": "given"}, STOCK)
    assert ("rmem" in zenoh, "DDS" in zenoh, "reliable" in zenoh) == (False, False, True)
