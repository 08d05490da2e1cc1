"""The tracker, and on request RViz, a simulated Lidar or a bag."""

from os import environ
from os.path import expanduser

from launch.actions import DeclareLaunchArgument, ExecuteProcess, OpaqueFunction, Shutdown
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration, PathJoinSubstitution
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue
from launch_ros.substitutions import FindPackageShare

from launch import LaunchContext, LaunchDescription
from superellipse_tracker.ros.transport import granted_buffer, transport_variables

PACKAGE = "superellipse_tracker"
ARGUMENTS = {
    "preset": ("auto", "road or indoor; auto chooses by the first scans"),
    "params_file": ("", "A ROS parameter file, applied on top of the preset"),
    "scan_topic": ("scan", "The LaserScan topic, or several with commas"),
    "points_topic": ("points", "The PointCloud2 topic, or several with commas"),
    "frame": ("", "The tracking frame and RViz's fixed frame; empty: odom, else map, else the sensor's"),
    "namespace": ("", "Of the nodes and their relative topics"),
    "use_sim_time": ("false", "Follow /clock; always so with a bag"),
    "rviz": ("false", "Start RViz 2 with the tracker's layout"),
    "demo": ("false", "Start a simulated Lidar, with TF, in a scene that suits the preset"),
    "bag": ("", "A ROS 2 bag to play"),
}


def processes(context: LaunchContext) -> list:
    given = {name: LaunchConfiguration(name).perform(context) for name in ARGUMENTS}
    on = {name: IfCondition(given[name]).evaluate(context) for name in ("use_sim_time", "rviz", "demo")}
    clock = {"use_sim_time": on["use_sim_time"] or bool(given["bag"])}
    # A list, or a name for both, means several sensors. An argument that is left as it was adds none.
    named = {
        name: given[name] for name in ("scan_topic", "points_topic") if given[name] != ARGUMENTS[name][0]
    }
    lists = tuple(named) if len(named) > 1 or "," in "".join(named.values()) else ()
    topics = [(name, given[f"{name}_topic"].split(",")[0].strip() or name) for name in ("scan", "points")]

    def node(package: str, executable: str, texts: tuple[str, ...] = (), **more: object) -> Node:
        values = {name: ParameterValue(LaunchConfiguration(name), value_type=str) for name in texts}
        return Node(
            package=package,
            executable=executable,
            namespace=given["namespace"] or None,
            parameters=[clock | values],
            remappings=[] if lists and executable == "tracker_node" else topics,
            output="screen",
            **more,
        )

    started = [node(PACKAGE, "tracker_node", ("preset", "params_file", "frame", *lists), on_exit=Shutdown())]
    if on["demo"]:
        started.append(node(PACKAGE, "simulator_node", ("preset",)))
    if on["rviz"]:
        layout = PathJoinSubstitution([FindPackageShare(PACKAGE), "config", "tracker.rviz"])
        options = ["-d", layout, "-f", given["frame"] or "odom"]
        transport = transport_variables(environ, granted_buffer())
        started.append(node("rviz2", "rviz2", arguments=options, additional_env=transport))
    if given["bag"]:
        play = ["ros2", "bag", "play", expanduser(given["bag"]), "--delay", "2", "--clock"]
        started.append(ExecuteProcess(cmd=play, output="screen"))
    return started


def generate_launch_description() -> LaunchDescription:
    arguments = [
        DeclareLaunchArgument(name, default_value=default, description=meaning)
        for name, (default, meaning) in ARGUMENTS.items()
    ]
    return LaunchDescription([*arguments, OpaqueFunction(function=processes)])
