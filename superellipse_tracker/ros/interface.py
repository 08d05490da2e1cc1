"""The node's topics and service, for the reference. A test holds the running node to this."""

from typing import NamedTuple


class Port(NamedTuple):
    role: str
    kind: str
    meaning: str


INTERFACE = {
    "scan": Port("in", "sensor_msgs/msg/LaserScan", "Best effort; from `player`, reliable if that is."),
    "points": Port(
        "in",
        "sensor_msgs/msg/PointCloud2",
        "Best effort; reliable while every publisher is. Also takes Livox's `CustomMsg`.",
    ),
    "/tf": Port(
        "in",
        "tf2_msgs/msg/TFMessage",
        "Gives the sensor's pose. Also read in the node's and the Lidar's namespaces.",
    ),
    "/tf_static": Port(
        "in, out",
        "tf2_msgs/msg/TFMessage",
        "The same, transient-local. Gets the level frame, or an anchor for RViz.",
    ),
    "tracks": Port("out", "superellipse_tracker/msg/TrackArray", "One for each scan of the first sensor."),
    "objects": Port(
        "out", "superellipse_tracker/msg/ObjectArray", "The same, with classes, existence and paths."
    ),
    "detections": Port("out", "vision_msgs/msg/Detection3DArray", "Where that package is installed."),
    "autoware/objects": Port(
        "out", "autoware_perception_msgs/msg/TrackedObjects", "Where that package is installed."
    ),
    "static/scan": Port(
        "out", "sensor_msgs/msg/LaserScan", "`static/<input>`: NaN in the beams that hit what moves."
    ),
    "static/points": Port(
        "out", "sensor_msgs/msg/PointCloud2", "`static/<input>`: without the points on what moves."
    ),
    "predicted_cloud": Port(
        "out",
        "sensor_msgs/msg/PointCloud2",
        "Ground that moving objects will cover, `ahead` seconds from now.",
    ),
    "predicted_cost": Port(
        "out",
        "nav_msgs/msg/OccupancyGrid",
        "The same as costs from 0 to 80 around the sensor, highest where it is soonest. Transient-local; "
        "at most 12 a second.",
    ),
    "markers": Port(
        "out",
        "visualization_msgs/msg/MarkerArray",
        "Namespaces contour, top, label, velocity, path and trail, by track id; and sensor and range. "
        "At most 12 a second.",
    ),
    "debug_cloud": Port(
        "out",
        "sensor_msgs/msg/PointCloud2",
        "The points used, with `label` and `rgb`; of the latest scan of each sensor.",
    ),
    "/diagnostics": Port(
        "out",
        "diagnostic_msgs/msg/DiagnosticArray",
        "Once a second: rate, latency, track count, frames, preset, drops and what the scans were found "
        "to be; and a status for each listed sensor.",
    ),
    "reset": Port("service", "std_srvs/srv/Trigger", "Clears the tracks and markers. Ids carry on."),
}


def static_topic(lidar: str, namespace: str) -> str:
    """The relative name of a Lidar's scans without what moves. `namespace` ends in a slash."""
    return "static/" + lidar.removeprefix(namespace).lstrip("/")
