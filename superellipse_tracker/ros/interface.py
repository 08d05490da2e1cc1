"""The node's topics and service, for the reference. A test holds the running node to this."""

from typing import NamedTuple


class Port(NamedTuple):
    role: str
    kind: str
    meaning: str


INTERFACE = {
    "scan": Port("in", "sensor_msgs/msg/LaserScan", "Sensor-data QoS."),
    "points": Port(
        "in",
        "sensor_msgs/msg/PointCloud2",
        "Sensor-data QoS; reliable while every publisher is. Also takes Livox's `CustomMsg`.",
    ),
    "/tf": Port(
        "in",
        "tf2_msgs/msg/TFMessage",
        "Gives the sensor's pose. Also read in the node's and the Lidar's namespaces.",
    ),
    "/tf_static": Port("in", "tf2_msgs/msg/TFMessage", "The same, transient-local."),
    "tracks": Port("out", "superellipse_tracker/msg/TrackArray", "One for each scan."),
    "markers": Port(
        "out",
        "visualization_msgs/msg/MarkerArray",
        "Namespaces contour, top, label, velocity and trail. Built only for a subscriber.",
    ),
    "debug_cloud": Port(
        "out",
        "sensor_msgs/msg/PointCloud2",
        "The points used, with `label` and `rgb`. Built only for a subscriber.",
    ),
    "/diagnostics": Port(
        "out", "diagnostic_msgs/msg/DiagnosticArray", "Once a second: rate, latency, track count and drops."
    ),
    "reset": Port("service", "std_srvs/srv/Trigger", "Clears the tracks and markers. Ids carry on."),
}
