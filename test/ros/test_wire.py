import pytest
from rclpy.serialization import deserialize_message, serialize_message

from superellipse_tracker import Tracker
from superellipse_tracker.result import Result
from superellipse_tracker.ros.factory import make, message_class
from superellipse_tracker.ros.messages.common import header
from superellipse_tracker.ros.messages.markers import Markers
from superellipse_tracker.ros.messages.objects import object_array
from superellipse_tracker.ros.messages.tracks import track_array
from superellipse_tracker.ros.wire import draft, encoded
from superellipse_tracker.tools.simulation.lidar import sweeps
from superellipse_tracker.tools.simulation.scenes import SCENES

KINDS = (
    "superellipse_tracker/TrackArray",
    "superellipse_tracker/ObjectArray",
    "visualization_msgs/MarkerArray",
)


def received(kind, message):
    return deserialize_message(encoded(kind, message), message_class(kind))


def as_sent(message):
    """Single precision rounds on the way."""
    return deserialize_message(serialize_message(message), type(message))


@pytest.fixture(scope="module")
def tracks():
    tracker = Tracker()
    for _, sweep in zip(range(12), sweeps(SCENES["street_3d"]())):
        found = tracker.step(sweep.scan())
    assert {track.moving for track in found} == {False, True}
    return found


def built(factory, tracks, frame):
    result = Result(frame, 1_700_000_000_123_456_789, tracks)
    message, markers = track_array(factory, result), Markers(factory)
    markers.array(result, message)  # the second has trails
    return message, object_array(factory, tracks, message, 2.0), markers.array(result, message)


@pytest.mark.parametrize("frame", [*("a" * length for length in range(9)), "hof/außen"])
@pytest.mark.parametrize("count", [0, None])
def test_drafts_arrive_as_the_messages_that_rclpy_sends(tracks, frame, count):
    """A text's length shifts all that follows it, so every alignment is tried."""
    drafts, messages = (built(factory, tracks[:count], frame) for factory in (draft, make))
    for kind, drafted, message in zip(KINDS, drafts, messages, strict=True):
        assert received(kind, drafted) == as_sent(message)


def test_a_field_that_is_not_given_has_its_default():
    assert received("geometry_msgs/Pose", draft("geometry_msgs/Pose")).orientation.w == 1


@pytest.mark.parametrize("name", ["", "abcd"])
def test_what_follows_an_empty_sequence_is_in_its_place(name):
    kind = "sensor_msgs/JointState"
    joints = received(kind, draft(kind, header=header(draft, 0, name), velocity=[1.5], name=["a", "bc"]))
    assert (joints.name, list(joints.position), list(joints.velocity)) == (["a", "bc"], [], [1.5])
