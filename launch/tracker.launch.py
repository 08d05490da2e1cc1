"""The tracker, and on request RViz, a simulated Lidar or a bag."""

import signal
from os import environ
from pathlib import Path
from tempfile import mkdtemp

from ament_index_python.packages import get_package_share_directory
from launch.actions import (
    DeclareLaunchArgument,
    EmitEvent,
    ExecuteProcess,
    LogInfo,
    OpaqueFunction,
    Shutdown,
    TimerAction,
)
from launch.conditions import IfCondition
from launch.events.process import ProcessExited, SignalProcess
from launch.logging import launch_config
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue
from launch_ros.substitutions import ExecutableInPackage

from launch import LaunchContext, LaunchDescription
from superellipse_tracker.ros.plan import Plan, plan_for
from superellipse_tracker.ros.transport import granted_buffer, transport_variables

PACKAGE = "superellipse_tracker"
ARGUMENTS = {
    "preset": ("auto", "road or indoor; auto chooses by the first scans"),
    "params_file": ("", "A ROS parameter file, applied on top of the preset"),
    "scan_topic": ("scan", "The LaserScan topic, or several with commas; a bag's are found"),
    "points_topic": ("points", "The PointCloud2 topic, or several with commas; a bag's are found"),
    "frame": ("", "The tracking frame and RViz's fixed frame; empty: odom, else map, else the sensor's"),
    "namespace": ("", "Of the nodes and their relative topics"),
    "use_sim_time": ("false", "Follow /clock; always so with a bag"),
    "rviz": ("false", "Start RViz 2 with the tracker's layout"),
    "demo": ("false", "Start a simulated Lidar, with TF, in a scene that suits the preset"),
    "bag": ("", "A ROS 2 bag to play. The launch ends with it, unless RViz is open"),
}


def processes(context: LaunchContext) -> list:
    given = {name: LaunchConfiguration(name).perform(context) for name in ARGUMENTS}
    on = {name: IfCondition(given[name]).evaluate(context) for name in ("use_sim_time", "rviz", "demo")}
    folder = Path(mkdtemp(prefix=f"{PACKAGE}_", dir=launch_config.log_dir))
    plan = plan_for(
        given, on["demo"], on["rviz"], context.launch_configurations.get("ros_namespace", ""), folder
    )
    clock = {"use_sim_time": on["use_sim_time"] or bool(given["bag"])}

    def node(package: str, executable: str, texts: dict[str, str], **more: object) -> Node:
        values = {name: ParameterValue(text, value_type=str) for name, text in texts.items() if text}
        return Node(
            package=package,
            executable=executable,
            namespace=given["namespace"] or None,
            parameters=[clock | values],
            output="screen",
            **{"remappings": plan.remappings, **more},
        )

    def end_unless_played(event: ProcessExited, _: LaunchContext) -> list:
        """After a bag, the launch ends by itself with its last process, which may be RViz."""
        return [] if plan.player and not event.returncode else [Shutdown()]

    own = [] if plan.lists_topics else plan.remappings
    tracker = node(PACKAGE, "tracker_node", plan.tracker, remappings=own, on_exit=end_unless_played)
    started = [*(LogInfo(msg=note) for note in plan.notes), tracker]
    if on["demo"]:
        started.append(node(PACKAGE, "simulator_node", plan.simulator))
    if on["rviz"]:
        package, executable, options = _viewer(plan, folder / "tracker.rviz")
        started.append(node(package, executable, {}, **options))
    if plan.player:
        finish = SignalProcess(signal_number=signal.SIGINT, process_matcher=lambda action: action is tracker)

        def after_the_bag(event: ProcessExited, context: LaunchContext) -> list:
            return [Shutdown() if event.returncode or context.is_shutdown else EmitEvent(event=finish)]

        options = {"additional_env": transport_variables(environ), "on_exit": after_the_bag}
        started.append(ExecuteProcess(cmd=plan.player, name="player", output="screen", **options))
    return started


def _viewer(plan: Plan, layout: Path) -> tuple[str, str, dict]:
    template = Path(get_package_share_directory(PACKAGE), "config", "tracker.rviz")
    options: dict = {"additional_env": transport_variables(environ, granted_buffer())}
    if plan.view is None:
        arguments = [ExecutableInPackage("rviz2", "rviz2"), str(template), str(layout)]
        return PACKAGE, "viewer", options | {"arguments": arguments}
    plan.view.write_layout(template, layout, plan.is_reliable, planar=not plan.tracker.get("points_topic"))
    # The others wait for it. They get a moment to start, or their tracebacks would bury its error.
    failed = TimerAction(period=3.0, actions=[Shutdown(reason="RViz failed")])
    options["on_exit"] = lambda event, context: (
        [failed] if event.returncode and not context.is_shutdown else []
    )
    remappings = [*plan.remappings, *plan.view.remappings]
    return "rviz2", "rviz2", options | {"arguments": ["-d", str(layout)], "remappings": remappings}


def generate_launch_description() -> LaunchDescription:
    arguments = [
        DeclareLaunchArgument(name, default_value=default, description=meaning)
        for name, (default, meaning) in ARGUMENTS.items()
    ]
    return LaunchDescription([*arguments, OpaqueFunction(function=processes)])
