"""The installed node as a process, and a peer that talks to it over DDS."""

import itertools
import os
import signal
import subprocess
import time
from pathlib import Path

import pytest
import rclpy
from ament_index_python.packages import get_package_prefix
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import qos_profile_sensor_data

from superellipse_tracker.ros.factory import message_class
from superellipse_tracker.ros.running import STATIC_TF_QOS, TF_QOS

LIFETIME = 240  # s after which a process stops, whatever becomes of the test
PATIENCE = 40  # s
PROGRAMS = Path(get_package_prefix("superellipse_tracker"), "lib", "superellipse_tracker")
DOMAINS = itertools.count(os.getpid())
INPUTS = {
    "scan": ("sensor_msgs/LaserScan", qos_profile_sensor_data),
    "points": ("sensor_msgs/PointCloud2", qos_profile_sensor_data),
    "/tf": ("tf2_msgs/TFMessage", TF_QOS),
    "/tf_static": ("tf2_msgs/TFMessage", STATIC_TF_QOS),
}


class Peer:
    programs = PROGRAMS

    def __init__(self, log):
        self._context, self._log, self.processes, self.publishers = rclpy.Context(), log, [], {}
        rclpy.init(context=self._context)
        self.node = rclpy.create_node("peer", context=self._context)
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self.node)

    @property
    def log(self):
        return self._log.read_text()

    def run(self, *command):
        with self._log.open("a") as log:
            limited = ["timeout", "--signal=INT", "--kill-after=10", str(LIFETIME), *map(str, command)]
            self.processes.append(subprocess.Popen(limited, stdout=log, stderr=log))
        return self.processes[-1]

    def launch_node(self, *arguments, **parameters):
        options = [part for name, value in parameters.items() for part in ("-p", f"{name}:={value}")]
        return self.run(PROGRAMS / "tracker_node", "--ros-args", *arguments, *options)

    def start(self, *arguments, inputs=INPUTS, tracks="tracks", preset="road", **parameters):
        """Returns once the node and this peer have found each other. `preset=None` leaves it unnamed.

        Most tests wait for each scan's tracks before they send the next, and `auto` holds the first back.
        """
        self.process = self.launch_node(*arguments, **parameters, **({"preset": preset} if preset else {}))
        self.publishers = {
            t: self.node.create_publisher(message_class(kind), t, qos) for t, (kind, qos) in inputs.items()
        }
        self.tracks = self.listen("superellipse_tracker/TrackArray", tracks)
        self.diagnostics = self.listen("diagnostic_msgs/DiagnosticArray", "/diagnostics")
        self.until(
            lambda: (
                len(self.diagnostics) > 1
                and all(p.get_subscription_count() for p in self.publishers.values())
            )
        )
        return self

    def listen(self, kind, topic):
        received = []
        self.node.create_subscription(message_class(kind), topic, received.append, 1000)
        return received

    def send(self, topic, message):
        self.publishers[topic].publish(message)

    def track(self, topic, message):
        """Sends a scan and waits for its tracks."""
        count = len(self.tracks)
        self.send(topic, message)
        self.until(lambda: len(self.tracks) > count)
        return self.tracks[-1]

    def call(self, kind, name, **fields):
        client = self.node.create_client(kind, name)
        self.until(client.service_is_ready)
        future = client.call_async(kind.Request(**fields))
        self.until(future.done)
        return future.result()

    def status(self):
        count = len(self.diagnostics)
        self.until(lambda: len(self.diagnostics) > count + 1)
        return {item.key: item.value for item in self.diagnostics[-1].status[0].values}

    def level(self):
        self.status()
        return self.diagnostics[-1].status[0].level

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < deadline, f"waited in vain; the log:\n{self.log}"
            self._executor.spin_once(0.02)

    def close(self):
        for process in self.processes:
            process.send_signal(signal.SIGINT)
            process.wait(PATIENCE)
        self._executor.shutdown()
        self.node.destroy_node()
        self._context.shutdown()


@pytest.fixture
def peer(tmp_path, monkeypatch):
    monkeypatch.setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
    if os.environ.get("ROS_DISTRO") == "humble":
        monkeypatch.setenv("ROS_LOCALHOST_ONLY", "1")
    monkeypatch.setenv("ROS_DOMAIN_ID", str(1 + next(DOMAINS) % 100))
    monkeypatch.setenv("ROS_HOME", str(tmp_path))
    peer = Peer(tmp_path / "log.txt")
    yield peer
    peer.close()
